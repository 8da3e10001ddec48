/* When memory is short, the right process pays.  test_allocation.py gives each case its options. */
#include "proc.h"

static void go_round(const char *start, size_t pages, double for_seconds)
{
    for (double end = seconds() + for_seconds; seconds() < end;)
        for (size_t i = 0; i < 20 * pages; i++)
            peek(start + i % pages * PAGE);
}

static void reap_all(void)
{
    for (int status; wait(&status) > 0;)
        CHECK(status == 0);
}

/* They go on until the flag that this returns is set. */
static char *four_readers(char *array, size_t pages)
{
    char *stop = map_shared(1);
    read_holes(2 * frames_limit()); /* the page cache fills memory, as it usually does */
    touched(array, pages);
    for (int i = 0; i < 4; i++)
        SPAWN(while (!peek(stop)) go_round(array, pages, 0.001));
    return stop;
}

CASE(readers_of_shared_memory_are_not_suspended)
{
    size_t pages = frames_limit() * 2 / 5;
    char *stop = four_readers(map_shared(pages), pages);
    while (counter("user_ms") < 500)
        usleep(50000);
    poke(stop, 1);
    reap_all();
    CHECK(counter("suspensions") == 0);
}

/* Under fifo, the reading of the file makes them refault again and again.  Still they fit. */
static void refault_but_fit(size_t pages)
{
    char *stop = four_readers(map_private(pages), pages);
    for (; counter("swap_in_pages") + counter("rescues") < 5 * (long)pages; usleep(20000))
        read_holes(frames_limit());
    poke(stop, 1);
    reap_all();
    CHECK(counter("suspensions") == 0);
}

CASE(nor_are_readers_of_inherited_pages_that_refault)
{
    refault_but_fit(frames_limit() * 2 / 5);
}

CASE(nor_is_the_parent_that_made_those_pages)
{
    refault_but_fit(frames_limit() * 3 / 5);
}

/* The readers take turns with a hog.  Once one is back, the others need no more frames. */
CASE(readers_are_resumed_together)
{
    enum { READERS = 12 };
    size_t pages = frames_limit() * 7 / 10;
    char *array = touched(map_private(pages), pages), *seen = map_shared(1);
    CHECK(setpgid(0, 0) == 0);
    for (int i = 0; i < READERS; i++)
        SPAWN(for (;; poke(seen + i, 1)) go_round(array, pages, 0.001));
    SPAWN(for (char *own = map_private(pages);;) touched(own, pages));
    CHECK(munmap(array, pages * PAGE) == 0);
    do { /* until all the readers are out */
        memset(seen, 0, READERS);
        usleep(100000);
    } while (!is_zero(seen, READERS) || counter("suspensions") < READERS);
    for (int naps = 0; memchr(seen, 0, READERS); naps++) {
        CHECK(naps < 60); /* three turns, where one turn for each reader would be twelve */
        usleep(100000);
    }
    CHECK(signal(SIGTERM, SIG_IGN) != SIG_ERR && kill(0, SIGTERM) == 0);
}

/* Thrashes until load control acts.  Returns the major faults of one more round after that. */
static long faults_once_cured(size_t pages)
{
    char *array = touched(map_private(pages), pages);
    CHECK(madvise(array, pages * PAGE, MADV_RANDOM) == 0); /* so no fault reads ahead */
    for (size_t i = 0; i % 16 != 0 || counter("suspensions") == 0; i++)
        peek(array + i % pages * PAGE);
    long before = usage_of(RUSAGE_SELF).ru_majflt;
    touched(array, pages);
    return usage_of(RUSAGE_SELF).ru_majflt - before;
}

/* One job stays, and the other is resumed when that ends.  Each needs over half of memory. */
CASE(working_sets_come_back_in_bulk)
{
    size_t pages = frames_limit() * 8 / 10;
    for (int i = 0; i < 2; i++)
        SPAWN(CHECK(faults_once_cured(pages) < (long)pages / 10));
    reap_all();
}

/* They all map the whole array, but each reads only its own part, and those do not fit. */
CASE(but_readers_of_different_parts_are)
{
    size_t part = frames_limit() * 2 / 5;
    char *array = touched(map_private(4 * part), 4 * part), *stop = map_shared(1);
    for (int i = 0; i < 4; i++)
        SPAWN(while (!peek(stop)) go_round(array + i * part * PAGE, part, 0.001));
    while (counter("suspensions") == 0)
        usleep(20000);
    poke(stop, 1);
    reap_all();
}

CASE(nor_are_those_that_read_each_page_once)
{
    size_t pages = 20 * frames_limit();
    for (int i = 0; i < 3; i++)
        SPAWN(char *file = map(pages, PROT_READ, MAP_SHARED, sparse_file(pages));
              for (size_t page = 0; page < pages; page++) peek(file + page * PAGE));
    reap_all();
    CHECK(counter("suspensions") == 0);
}

static long count_resident(char *start, size_t pages)
{
    long count = 0;
    for (size_t i = 0; i < pages; i++)
        count += resident_pages(start + i * PAGE, 1);
    return count;
}

/* Without swap, the first pages have been set aside as unable to leave. */
CASE(freed_pages_go_first)
{
    size_t pages = frames_limit() * 7 / 10;
    char *freed = touched(map_private(pages), pages), *used = map_private(pages);
    if (proc_value("/proc/memory", "slots_total") == 0)
        read_holes(2 * frames_limit());
    CHECK(madvise(freed, pages * PAGE, MADV_FREE) == 0);
    poke(freed, 2); /* which takes one back */
    long written = counter("swap_out_pages");
    CHECK(count_resident(touched(used, pages), pages) == (long)pages);
    CHECK(counter("swap_out_pages") == written && peek(freed) == 2);
}

static long share_of(pid_t pid)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/status", (int)pid);
    return proc_value(path, "share");
}

CASE(pff_shrinks_an_idle_share_to_the_floor)
{
    char *memory = touched(map_private(100), 100);
    usleep(30000); /* the frames are divided at each tick */
    long share = share_of(getpid());
    CHECK(share > 32);
    for (int tries = 0; tries < 600 && share > 8; tries++, share = share_of(getpid()))
        go_round(memory, 1, 0.05);
    CHECK(share == 8);
}

/* Both want most of memory, but only one of them faults. */
CASE(pff_takes_from_the_lowest_fault_rate)
{
    size_t pages = frames_limit() * 7 / 10;
    char *passes = map_shared(1);
    pid_t calm = SPAWN(touched(map_private(pages), pages); poke(passes, 1); pause());
    while (!peek(passes))
        usleep(1000);
    usleep(30000);
    CHECK(share_of(calm) >= (long)pages);
    pid_t busy = SPAWN(for (char *memory = map_private(pages);; poke(passes, peek(passes) | 2))
                           touched(memory, pages));
    for (int tries = 0; tries < 1000 && (peek(passes) < 2 || share_of(busy) < (long)pages); tries++)
        usleep(10000);
    CHECK(share_of(busy) >= (long)pages && share_of(calm) < frames_limit() - (long)pages);
    CHECK(kill(calm, SIGKILL) == 0 && kill(busy, SIGKILL) == 0);
}

CASE(untouched_shared_memory_takes_no_tables)
{
    long before = proc_value("/proc/memory", "frames_kernel");
    char *start = map(1 << 18, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    poke(start + 100 * MIB, 1);
    CHECK(proc_value("/proc/memory", "frames_kernel") - before < 8);
}

/* The culprit maps only one page of each of its objects, but keeps all of their pages alive. */
CASE(hidden_shared_memory_is_charged_to_its_holder)
{
    char *ready = map_shared(1);
    pid_t neighbour = SPAWN(touched(map_private(300), 300); poke(ready, 1); pause());
    while (!peek(ready))
        usleep(1000);
    DIES(SIGKILL, for (;;) munmap(touched(map_shared(64), 64), 63 * PAGE));
    CHECK(kill(neighbour, SIGTERM) == 0 && outcome(neighbour) == -SIGTERM);
}

/* Needs a swap disk of 1 MiB, which the parent's idle pages fill. */
CASE(turns_are_taken_while_swap_is_full)
{
    pid_t jobs[2];
    size_t pages = frames_limit() * 7 / 10;
    CHECK(madvise(touched(map_private(300), 300), 300 * PAGE, MADV_PAGEOUT) == 0);
    for (int i = 0; i < 2; i++)
        jobs[i] =
            SPAWN(go_round(map(pages, PROT_READ, MAP_SHARED, sparse_file(pages)), pages, 1e6));
    while (counter("suspensions") < 2)
        usleep(50000);
    usleep(200000);
    for (int i = 0; i < 2; i++)
        CHECK(kill(jobs[i], SIGKILL) == 0 && outcome(jobs[i]) == -SIGKILL);
}

/* ---- Under paging=pure, where each child below needs more frames than its parent leaves ---- */

ROLE(nothing)
{
}

static pid_t start_held_child(void)
{
    while (mmap(NULL, 4 * PAGE, RW, PRIVATE_ANON, -1, 0) != MAP_FAILED)
        continue;
    pid_t child = vfork(); /* NOLINT: fork() would need frames itself */
    if (child == 0)
        _exit(execl(self, self, "--role", "nothing", NULL));
    return child;
}

CASE(a_held_job_is_refused_if_its_parent_waits_on_a_pipe)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = start_held_child();
    CHECK(close(ends[1]) == 0 && read(ends[0], &(char){0}, 1) == 0 && outcome(child) == -SIGKILL);
}

static void ignore(int number)
{
    (void)number;
}

CASE(or_for_a_signal)
{
    sigset_t ending;
    CHECK(sigemptyset(&ending) == 0 && sigaddset(&ending, SIGCHLD) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &ending, NULL) == 0);
    CHECK(signal(SIGCHLD, ignore) != SIG_ERR);
    pid_t child = start_held_child();
    CHECK(sigemptyset(&ending) == 0);
    FAILS(sigsuspend(&ending), EINTR);
    CHECK(outcome(child) == -SIGKILL);
}

CASE(but_not_if_it_only_sleeps)
{
    pid_t child = start_held_child();
    usleep(500000);
    CHECK(waitpid(child, NULL, WNOHANG) == 0);
    CHECK(kill(child, SIGKILL) == 0 && outcome(child) == -SIGKILL);
}
