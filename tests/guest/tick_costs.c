/* A tick does a bounded amount of work, however much is mapped.  The auditor must look at all of
 * it, so it keeps to a share of the time instead.  These cases are run with QEMU's -icount, under
 * which the guest's clock counts instructions. */
#include "proc.h"

/* Runs without a pause.  No other process wants to, so each gap in its clock is a tick's work. */
static void check_ticks_are_short(void)
{
    double longest = 0, last = seconds(), end = last + 0.3;
    while (last < end) {
        double now = seconds();
        longest = now - last > longest ? now - last : longest;
        last = now;
    }
    dprintf(STDERR_FILENO, "the longest gap was %.1f ms\n", longest * 1000);
    CHECK(longest < 0.01);
}

static void start_sleepers(int count, void (*prepare)(void))
{
    char *ready = map_shared(1);
    SPAWN(prepare(); for (int i = 1; i < count; i++) SPAWN(pause()); poke(ready, 1); pause());
    while (!peek(ready))
        usleep(10000);
}

/* They are in this process's group. */
static void end_sleepers(void)
{
    CHECK(signal(SIGTERM, SIG_IGN) != SIG_ERR && kill(0, SIGTERM) == 0 && wait(NULL) > 0);
}

static void beside_sleepers(int count, void (*prepare)(void))
{
    CHECK(setpgid(0, 0) == 0);
    start_sleepers(count, prepare);
    check_ticks_are_short();
    end_sleepers();
}

static void use_an_array(void)
{
    touched(map_private(1000), 1000);
}

CASE(an_array_that_many_children_share)
{
    beside_sleepers(200, use_an_array);
}

static void use_most_of_memory(void)
{
    touched(map_private(frames_limit() * 3 / 4), frames_limit() * 3 / 4);
}

CASE(many_frames)
{
    beside_sleepers(1, use_most_of_memory);
}

static void map_one_page_often(void)
{
    int fd = sparse_file(1);
    for (int i = 0; i < 4000; i++)
        peek(map(1, PROT_READ, MAP_SHARED, fd));
}

CASE(one_page_with_many_mappings)
{
    beside_sleepers(40, map_one_page_often);
}

static _Noreturn void keep_using_one_page(char *ready)
{
    enum { TIMES = 4000 };
    int fd = sparse_file(1);
    char *all = map_private(TIMES);
    for (char *at = all; at < all + TIMES * PAGE; at += PAGE)
        CHECK(mmap(at, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, fd, 0) == at);
    for (size_t i = 0;; i++) {
        peek(all + i % TIMES * PAGE);
        poke(ready, 1);
    }
}

/* Load control is alert here, and must work out what the processes share. */
CASE(one_page_with_many_mappings_while_another_thrashes)
{
    char *ready = map_shared(1);
    size_t pages = frames_limit() * 3 / 2;
    pid_t mapper = SPAWN(keep_using_one_page(ready));
    while (!peek(ready))
        usleep(10000);
    pid_t hog = SPAWN(for (char *array = map_private(pages);;) touched(array, pages));
    for (int i = 0; i < 80; i++) {
        double before = seconds();
        usleep(10000);
        CHECK(seconds() - before < 0.2);
    }
    CHECK(kill(mapper, SIGKILL) == 0 && kill(hog, SIGKILL) == 0);
}

/* ---- With audit=on ---- */

/* The sleepers make the auditor's work longer.  A long gap in this process's clock is then an
 * audit.  One must come, but only after a rest that is many times as long. */
static void check_next_audit(int count, void (*prepare)(void))
{
    double start = seconds();
    CHECK(setpgid(0, 0) == 0);
    start_sleepers(count, prepare);
    double last = seconds(), now;
    while ((now = seconds()) - last < 0.02) {
        CHECK(now < start + 8);
        last = now;
        for (volatile int i = 0; i < 1000; i++)
            continue;
    }
    dprintf(STDERR_FILENO, "an audit of %.0f ms came after %.0f ms\n", (now - last) * 1000,
            (last - start) * 1000);
    CHECK(last - start > 10 * (now - last));
    end_sleepers();
}

static void make_many_tables(void)
{
    enum { TABLES = 500, PAGES_PER_TABLE = 1024 };
    char *all =
        map(TABLES * PAGES_PER_TABLE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    for (size_t i = 0; i < TABLES; i++)
        peek(all + i * PAGES_PER_TABLE * PAGE);
}

CASE(auditing_many_tables)
{
    check_next_audit(1, make_many_tables);
}

CASE(auditing_many_mappings)
{
    check_next_audit(40, use_an_array);
}
