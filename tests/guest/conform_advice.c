/* Steering and watching the pager: mlock, mincore and madvise. */
#include "check.h"

/* Linux waives the limit on locked memory for root. */
static void limit_locking(size_t pages)
{
    set_limit(RLIMIT_MEMLOCK, pages * PAGE);
#ifdef __GLIBC__
    CHECK(getuid() != 0 || setuid(65534) == 0);
#endif
}

/* Locked pages refuse this advice, and that shows the lock. */
static bool is_locked(char *page)
{
    return madvise(page, PAGE, MADV_PAGEOUT) == -1 && errno == EINVAL;
}

/* Returns three pages, the middle one unmapped. */
static char *pages_with_a_hole(void)
{
    char *pages = filled(3, 1);
    CHECK(munmap(pages + PAGE, PAGE) == 0);
    return pages;
}

CASE(locked_pages_arrive_and_stay)
{
    char *pages = map_private(32);
    fill(pages, 16, 1);
    squeeze();
    CHECK(mlock(pages, 32 * PAGE) == 0 && resident_pages(pages, 32) == 32);
    squeeze();
    CHECK(resident_pages(pages, 32) == 32);
    CHECK(holds(pages, 16, 1) && is_zero(pages + 16 * PAGE, 16 * PAGE));
}

CASE(locked_file_pages_stay)
{
    char *pages = map(16, PROT_READ, MAP_SHARED, scratch_file(16, 1));
    squeeze();
    CHECK(mlock(pages, 16 * PAGE) == 0);
    squeeze();
    CHECK(resident_pages(pages, 16) == 16 && holds(pages, 16, 1));
}

CASE(locks_cover_whole_pages_and_do_not_nest)
{
    char *pages = filled(4, 1);
    CHECK(mlock(pages + 2 * PAGE - 1, 2) == 0 && mlock(pages + PAGE, PAGE) == 0);
    CHECK(!is_locked(pages) && is_locked(pages + PAGE) && is_locked(pages + 2 * PAGE));
    CHECK(!is_locked(pages + 3 * PAGE));
    CHECK(munlock(pages + PAGE, PAGE) == 0);
    CHECK(!is_locked(pages + PAGE) && is_locked(pages + 2 * PAGE) && holds(pages, 4, 1));
}

CASE(a_child_inherits_no_locks)
{
    char *pages = filled(8, 1);
    CHECK(mlock(pages, 8 * PAGE) == 0);
    IN_CHILD({
        CHECK(!is_locked(pages));
        squeeze();
        fill(pages, 4, 100);
    });
    fill(pages + 6 * PAGE, 2, 7);
    squeeze();
    CHECK(resident_pages(pages, 8) == 8 && holds(pages, 8, 1));
}

CASE(locking_has_a_limit)
{
    char *pages = map_private(32);
    limit_locking(16);
    FAILS(mlock(pages, 17 * PAGE), ENOMEM);
    CHECK(mlock(pages, 16 * PAGE) == 0 && mlock(pages, 16 * PAGE) == 0);
    FAILS(mlock(pages + 16 * PAGE, PAGE), ENOMEM);
    CHECK(munlock(pages, 4 * PAGE) == 0 && munmap(pages + 4 * PAGE, 4 * PAGE) == 0);
    CHECK(mlock(pages + 16 * PAGE, 8 * PAGE) == 0);
    FAILS(mlockall(MCL_CURRENT), ENOMEM);
    limit_locking(0);
    FAILS(mlock(pages, PAGE), EPERM);
}

CASE(lock_errors)
{
    char *pages = pages_with_a_hole();
    FAILS(mlock(pages, 3 * PAGE), ENOMEM);
    FAILS(munlock(pages, 3 * PAGE), ENOMEM);
    FAILS(mlock(KERNEL_MEMORY, PAGE), ENOMEM);
    FAILS(mlockall(0), EINVAL);
    FAILS(mlockall(0x100), EINVAL);
    CHECK(mlock(pages, 0) == 0);
}

CASE(the_part_before_a_hole_is_locked_and_unlocked)
{
    char *pages = pages_with_a_hole();
    FAILS(mlock(pages, 3 * PAGE), ENOMEM);
    CHECK(is_locked(pages) && !is_locked(pages + 2 * PAGE) && mlock(pages + 2 * PAGE, 1) == 0);
    FAILS(munlock(pages, 3 * PAGE), ENOMEM);
    CHECK(!is_locked(pages) && is_locked(pages + 2 * PAGE));
}

CASE(pages_that_cannot_be_had_fail_mlock_but_not_mlockall)
{
    char *later = mmap((void *)0x50000000, 20 * PAGE, RW, PRIVATE_ANON | MAP_FIXED, -1, 0);
    char *file = mmap((void *)0x40000000, 2 * PAGE, PROT_READ, MAP_SHARED | MAP_FIXED,
                      scratch_file(1, 1), 0);
    FAILS(mlock(file, 2 * PAGE), ENOMEM);
    FAILS(mlock(map(1, PROT_NONE, PRIVATE_ANON, -1), PAGE), ENOMEM);
    CHECK(mlockall(MCL_CURRENT) == 0 && resident_pages(later, 20) == 20);
}

CASE(lock_all_current)
{
    char *before = map_private(8);
    CHECK(mlockall(MCL_CURRENT) == 0);
    squeeze();
    CHECK(resident_pages(before, 8) == 8 && resident_pages(map_private(8), 8) == 0);
    CHECK(is_locked(before) && munlockall() == 0 && !is_locked(before));
}

CASE(lock_all_future)
{
    char *before = map_private(8);
    limit_locking(16);
    CHECK(mlockall(MCL_FUTURE) == 0);
    CHECK(resident_pages(before, 8) == 0 && resident_pages(map_private(8), 8) == 8);
    FAILS(mmap(NULL, 16 * PAGE, RW, PRIVATE_ANON, -1, 0), EAGAIN);
    IN_CHILD(CHECK(resident_pages(map_private(8), 8) == 0));
    CHECK(munlockall() == 0 && resident_pages(map_private(8), 8) == 0);
}

CASE(mincore_reports_each_page)
{
    unsigned char vector[4] = {9, 9, 9, 9};
    char *pages = map_private(4);
    poke(pages + PAGE, 1);
    CHECK(mincore(pages, 2 * PAGE + 1, vector) == 0);
    CHECK(memcmp(vector, (unsigned char[]){0, 1, 0, 9}, 4) == 0);
}

CASE(mincore_sees_the_page_cache)
{
    int fd = scratch_file(4, 1);
    char *pages = map(4, PROT_READ, MAP_SHARED, fd);
    CHECK(file_holds(fd, 0, 4, 1) && resident_pages(pages, 4) == 4);
}

CASE(mincore_errors)
{
    unsigned char vector[3];
    char *pages = pages_with_a_hole();
    FAILS(mincore(pages + 1, PAGE, vector), EINVAL);
    FAILS(mincore(pages, 3 * PAGE, vector), ENOMEM);
    FAILS(mincore(KERNEL_MEMORY, PAGE, vector), ENOMEM);
}

CASE(dontneed_zeroes_private_memory)
{
    char *pages = filled(4, 1);
    squeeze();
    IN_CHILD(CHECK(madvise(pages, 4 * PAGE, MADV_DONTNEED) == 0 && is_zero(pages, 4 * PAGE)));
    CHECK(holds(pages, 2, 1) && madvise(pages + PAGE, 2 * PAGE, MADV_DONTNEED) == 0);
    CHECK(resident_pages(pages + PAGE, 2) == 0 && is_zero(pages + PAGE, 2 * PAGE));
    CHECK(holds(pages, 1, 1) && holds(pages + 3 * PAGE, 1, 4));
}

CASE(dontneed_reverts_a_private_file_mapping)
{
    char *pages = map(4, RW, MAP_PRIVATE, scratch_file(4, 1));
    fill(pages, 4, 100);
    squeeze();
    CHECK(madvise(pages, 4 * PAGE, MADV_DONTNEED) == 0 && holds(pages, 4, 1));
}

CASE(dontneed_keeps_shared_data)
{
    char *mappings[] = {map_shared(4), map(4, RW, MAP_SHARED, scratch_file(4, 1))};
    for (int i = 0; i < 2; i++) {
        fill(mappings[i], 4, 100);
        CHECK(madvise(mappings[i], 4 * PAGE, MADV_DONTNEED) == 0);
        squeeze();
        CHECK(holds(mappings[i], 4, 100));
    }
}

CASE(freed_pages_are_dropped_unless_they_are_written_again)
{
    char *pages = filled(64, 1);
    CHECK(madvise(pages, 64 * PAGE, MADV_PAGEOUT) == 0 &&
          holds(pages, 64, 1)); /* swap has copies */
    fill(pages, 32, 1);
    CHECK(madvise(pages + PAGE, 63 * PAGE, MADV_FREE) == 0);
    CHECK(squeezing || holds(pages, 32, 1)); /* there is no hurry */
    fill(pages + 8 * PAGE, 8, 100);
    CHECK(madvise(pages, 64 * PAGE, MADV_PAGEOUT) == 0);
    CHECK(holds(pages, 1, 1) && is_zero(pages + PAGE, 7 * PAGE));
    CHECK(holds(pages + 8 * PAGE, 8, 100) && is_zero(pages + 16 * PAGE, 48 * PAGE));
}

CASE(freeing_pages_harms_nobody_else)
{
    char *pages = filled(8, 1);
    CHECK(madvise(pages, 4 * PAGE, MADV_PAGEOUT) == 0);
    IN_CHILD(CHECK(holds(pages, 2, 1) && madvise(pages, 8 * PAGE, MADV_FREE) == 0), squeeze());
    squeeze();
    CHECK(holds(pages, 8, 1) && mlock(pages, PAGE) == 0);
    FAILS(madvise(pages, PAGE, MADV_FREE), EINVAL);
    FAILS(madvise(map_shared(1), PAGE, MADV_FREE), EINVAL);
    FAILS(madvise(map(1, RW, MAP_PRIVATE, scratch_file(1, 1)), PAGE, MADV_FREE), EINVAL);
}

/* A page that has been written out may linger until its frame is wanted, so
 * count the faults rather than ask mincore. */
CASE(pageout_takes_pages_away_but_keeps_their_data)
{
    char *pages = filled(64, 1);
    CHECK(madvise(pages, 64 * PAGE, MADV_PAGEOUT) == 0);
    long before = faults();
    CHECK(holds(pages, 64, 1) && faults() > before);
}

CASE(willneed_reads_pages_back)
{
    char *pages = filled(16, 1);
    squeeze();
    CHECK(madvise(pages, 16 * PAGE, MADV_WILLNEED) == 0);
    for (int waited = 0; resident_pages(pages, 16) < 16; waited++)
        CHECK(waited < 500 && usleep(10000) == 0);
    CHECK(holds(pages, 16, 1));
}

CASE(access_hints_change_no_data)
{
    static const int hints[] = {MADV_SEQUENTIAL, MADV_RANDOM, MADV_NORMAL, MADV_WILLNEED};
    char *memory = filled(64, 1), *file = map(64, PROT_READ, MAP_PRIVATE, scratch_file(64, 100));
    for (int i = 0; i < 4; i++) {
        CHECK(madvise(memory + PAGE, 60 * PAGE, hints[i]) == 0);
        CHECK(madvise(file + PAGE, 60 * PAGE, hints[i]) == 0);
        squeeze();
        CHECK(holds(memory, 64, 1) && holds(file, 64, 100));
    }
}

CASE(madvise_errors)
{
    char *pages = pages_with_a_hole();
    FAILS(madvise(pages + 1, PAGE, MADV_NORMAL), EINVAL);
    FAILS(madvise(pages, PAGE, 999), EINVAL);
    FAILS(madvise(pages, -PAGE, MADV_NORMAL), EINVAL);
    FAILS(madvise(pages, 3 * PAGE, MADV_WILLNEED), ENOMEM);
    FAILS(madvise(KERNEL_MEMORY, PAGE, MADV_DONTNEED), ENOMEM);
    CHECK(madvise(pages, 0, MADV_DONTNEED) == 0 && mlock(pages, PAGE) == 0);
    FAILS(madvise(pages, PAGE, MADV_DONTNEED), EINVAL);
    CHECK(holds(pages, 1, 1));
}
