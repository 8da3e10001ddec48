/* Classic bugs that random operations seldom meet.  Run it with at most 512 frames. */
#include <kernel/abi/process.h>
#include <quire/refs.h>

#include "check.h"
#include "user/libc/call.h"

/* Without CR0.WP, the kernel's own stores ignore read-only entries. */
CASE(the_kernel_copies_on_write_too)
{
    char *page = filled(1, 1);
    IN_CHILD(CHECK(read(open("/dev/zero", O_RDONLY), page, PAGE) == PAGE && is_zero(page, PAGE)));
    CHECK(holds(page, 1, 1));
}

CASE(a_page_that_was_cleaned_gets_dirty_again)
{
    int fd = scratch_file(1, 1);
    char *mapped = map(1, RW, MAP_SHARED, fd);
    CHECK(fsync(fd) == 0 && pwrite(fd, filled(1, 2), PAGE, 0) == PAGE);
    crowd_out();
    CHECK(holds(mapped, 1, 2));
    fill(mapped, 1, 3);
    CHECK(fsync(fd) == 0);
    fill(mapped, 1, 4);
    CHECK(munmap(mapped, PAGE) == 0);
    crowd_out();
    CHECK(file_holds(fd, 0, 1, 4));
}

CASE(truncation_takes_private_copies_away)
{
    int fd = scratch_file(1, 1);
    char *copy = map(1, RW, MAP_PRIVATE, fd);
    fill(copy, 1, 2);
    CHECK(ftruncate(fd, 0) == 0);
    DIES(SIGBUS, peek(copy));
}

CASE(the_longest_timer_does_not_wrap_around)
{
    struct quire_timer timer = {.left_ns = 1, .interval_ns = UINT64_MAX};
    signal(SIGALRM, SIG_IGN);
    CHECK(CALL(setitimer, &timer, NULL) == 0 && usleep(20000) == 0);
    CHECK(CALL(setitimer, NULL, &timer) == 0 && timer.left_ns > UINT64_MAX / 2);
}

/* ---- A private pool of one frame ---- */

static char *two_pages_in_one_frame(void)
{
    char *pages = refs_open(&(struct refs_setup){.frames = 1, .pages = 2});
    CHECK(pages);
    return pages;
}

CASE(an_instruction_needs_more_pages_than_its_pool_has_frames)
{
    char *pages = two_pages_in_one_frame();
    volatile uint32_t *across = opaque(pages + PAGE - 2);
    int fd = scratch_file(0, 0);
    uint32_t word = 1;
    CHECK(write(fd, (void *)across, 4) == 4 && pread(fd, &word, 4, 0) == 4 && word == 0);
    *across = 0x01020304;
    CHECK(*across == 0x01020304);
    crowd_out();
    CHECK(resident_pages(pages, 2) == 1);
}

/* Loading SS holds the single-step trap back, so it does not come before the report, just as on
 * an emulator that has no trap flag.  The very next instruction must still count. */
CASE(a_report_ends_a_reference_whose_trap_did_not_come)
{
    static struct refs_report report;
    char *pages = two_pages_in_one_frame();
    int call = SYS_refs_report;
    __asm__ volatile("mov %%ss, (%1); mov (%1), %%ss; int $0x80; cmpb $0, (%1)"
                     : "+a"(call)
                     : "S"(pages), "b"(&report)
                     : "memory", "cc");
    CHECK(call == 0 && report.references == 2);
    CHECK(refs_report(&report) == 0 && report.references == 3);
}

CASE(a_pool_refuses_bad_policies_and_rows)
{
    struct refs_setup setup = {.frames = 2, .pages = 2};
    struct refs_policy policy;
    struct refs_row row;
    CHECK(refs_working(0, &row) == -1 && errno == EINVAL);
    CHECK(!refs_open_under(&setup, NULL) && errno == EFAULT);
    memset(&policy, 'x', sizeof policy);
    CHECK(!refs_open_under(&setup, &policy) && errno == EINVAL);
    policy = (struct refs_policy){.wanted = "policy=clock"};
    CHECK(refs_open_under(&setup, &policy) && strcmp(policy.answer, "clock") == 0);
    CHECK(refs_working(2, &row) == 0 && strcmp(row.label, "use bit 1") == 0);
    CHECK(refs_working(3, &row) == -1 && errno == ERANGE);
    CHECK(refs_working(-1, &row) == -1 && errno == ERANGE);
}

/* A child's lock keeps the pool's victim in memory, but only for as long as the child lives. */
CASE(a_pool_locks_no_more_than_its_frames)
{
    char *pages = two_pages_in_one_frame();
    peek(pages);
    pid_t child = SPAWN({
        CHECK(mprotect(pages, PAGE, PROT_READ) == 0 && mlock(pages, PAGE) == 0);
        raise(SIGSTOP);
    });
    CHECK(waitpid(child, NULL, WUNTRACED) == child);
    peek(pages + PAGE);
    CHECK(kill(child, SIGKILL) == 0 && outcome(child) == -SIGKILL);
    CHECK(mprotect(pages, 2 * PAGE, RW) == 0);
    crowd_out();
    CHECK(resident_pages(pages, 2) == 1);
}
