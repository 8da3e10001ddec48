/* What Quire must do to find room for large pages.  tests/test_large_pages.py says on what
 * machines. */
#define _GNU_SOURCE
#include "proc.h"

#define LARGE (4 * MIB)

static char *try_large(size_t count)
{
    return mmap(NULL, count * LARGE, RW, PRIVATE_ANON | MAP_HUGETLB, -1, 0);
}

static void number_pages(char *start, size_t pages)
{
    for (size_t i = 0; i < pages; i++)
        *(volatile size_t *)(start + i * PAGE) = i + 1;
}

static bool are_numbered(const char *start, size_t pages)
{
    for (size_t i = 0; i < pages; i++)
        if (*(const volatile size_t *)(start + i * PAGE) != i + 1)
            return false;
    return true;
}

/* Page tables are made all along, and must not end up in every 4 MiB of RAM. */
CASE(room_is_made_in_a_full_memory)
{
    size_t pages = 32 * MIB / PAGE;
    char *small = map_private(pages);
    number_pages(small, pages);
    pid_t rival = SPAWN(munmap(small, pages * PAGE), small = map_private(2048);
                        for (;;) number_pages(small, 2048), CHECK(are_numbered(small, 2048)));
    char *large = try_large(3);
    CHECK(large != MAP_FAILED && is_zero(large + LARGE, 16 * PAGE));
    number_pages(large, 3 * LARGE / PAGE);
    CHECK(kill(rival, SIGKILL) == 0 && outcome(rival) == -SIGKILL);
    CHECK(are_numbered(small, pages) && are_numbered(large, 3 * LARGE / PAGE));
}

/* There is room for two. */
CASE(they_count_against_the_limit)
{
    long limit = frames_limit();
    FAILS(try_large(3), ENOMEM);
    char *large = try_large(2), *small = map_private(1024);
    CHECK(large != MAP_FAILED && frames_limit() == limit);
    FAILS(try_large(1), ENOMEM);
    FAILS(fork(), ENOMEM);
    number_pages(small, 1024);
    CHECK(proc_value("/proc/meminfo", "Hugetlb:") == 8192 && counter("swap_out_pages") > 0);

    number_pages(large, 1024);
    CHECK(munmap(large + LARGE, LARGE) == 0);
    IN_CHILD(CHECK(are_numbered(large, 1024) && are_numbered(small, 1024)));
    FAILS(mremap(large, LARGE, 2 * LARGE, MREMAP_MAYMOVE), EINVAL);
}

/* There is no swap. */
CASE(pages_that_cannot_leave)
{
    size_t pages = frames_limit() - 1024 - 512;
    char *small = map_private(pages);
    number_pages(small, pages);
    FAILS(try_large(2), ENOMEM);
    CHECK(proc_value("/proc/meminfo", "Hugetlb:") == 0 && are_numbered(small, pages));

    for (size_t i = 0; i < pages; i += 2) /* now enough frames are free, but no two together */
        CHECK(madvise(small + i * PAGE, PAGE, MADV_DONTNEED) == 0);
    CHECK(try_large(2) != MAP_FAILED);
    for (size_t i = 1; i < pages; i += 2)
        CHECK(*(size_t *)(small + i * PAGE) == i + 1);
}

CASE(the_frames_are_consecutive)
{
    static uint64_t entries[1024];
    char *large = try_large(1);
    int fd = open("/proc/self/pagemap", O_RDONLY);
    poke(large, 1);
    CHECK(pread(fd, entries, sizeof entries, (uintptr_t)large / PAGE * 8) == sizeof entries);
    for (size_t i = 0; i < 1024; i++)
        CHECK(entries[i] >> 63 && (uint32_t)entries[i] == ((uint32_t)entries[0] & -1024) + i);
}

/* Runs each argument as a command, with one large page mapped and its own pid in $OWNER. */
ROLE(be_looked_at)
{
    char pid[16];
    poke(mmap((void *)0x40000000, 1, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_HUGETLB, -1, 0), 1);
    snprintf(pid, sizeof pid, "%d", (int)getpid());
    CHECK(setenv("OWNER", pid, 1) == 0);
    for (char **command = role_arguments; *command; command++)
        CHECK(system(*command) == 0); /* NOLINT: the test chooses it */
}
