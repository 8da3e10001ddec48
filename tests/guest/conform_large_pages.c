/* MAP_HUGETLB.  No case has more than two large pages at a time. */
#include "threaded.h"

#define LARGE       (4 * MIB)
#define LARGE_PAGES (LARGE / PAGE)
#define HUGE_ANON   (MAP_ANONYMOUS | MAP_HUGETLB)

/* On Linux, sets them aside.  Quire has no such file, and needs none. */
__attribute__((constructor)) static void set_pages_aside(void)
{
    int fd = open("/proc/sys/vm/nr_hugepages", O_WRONLY);
    CHECK(fd < 0 || (write(fd, "8\n", 2) == 2 && close(fd) == 0));
}

static char *map_large(size_t count, int sharing)
{
    char *start = map(count * LARGE_PAGES, RW, sharing | HUGE_ANON, -1);
    CHECK((uintptr_t)start % LARGE == 0);
    return start;
}

/* Every small page of it, but not every word, which would be slow. */
static void mark(char *start, size_t count, char value)
{
    for (size_t at = 0; at < count * LARGE; at += PAGE)
        poke(start + at + at / PAGE % LARGE_PAGES, value);
}

static bool is_marked(const char *start, size_t count, char value)
{
    for (size_t at = 0; at < count * LARGE; at += PAGE)
        if (peek(start + at + at / PAGE % LARGE_PAGES) != value)
            return false;
    return true;
}

CASE(one_fault_for_each)
{
    char *start = map_large(2, MAP_PRIVATE);
    mark(start, 0, 1);
    faults();
    long before = faults();
    mark(start, 2, 1);
    CHECK(faults() - before <= 2 && is_marked(start, 2, 1));
}

CASE(they_are_zeros_and_never_leave)
{
    char *start = map_large(1, MAP_PRIVATE);
    mark(start, 1, 1);
    CHECK(munmap(start, LARGE) == 0);
    start = map_large(1, MAP_PRIVATE);
    CHECK(is_zero(start, LARGE));
    fill(start + LARGE - 8 * PAGE, 8, 1);
    FAILS(madvise(start, LARGE, MADV_PAGEOUT), EINVAL);
    squeeze();
    CHECK(resident_pages(start + LARGE - 8 * PAGE, 8) == 8);
    CHECK(holds(start + LARGE - 8 * PAGE, 8, 1));
}

CASE(a_length_is_rounded_up)
{
    char *start = mmap(NULL, 1, RW, MAP_PRIVATE | HUGE_ANON, -1, 0);
    CHECK(start != MAP_FAILED && (uintptr_t)start % LARGE == 0);
    poke(start + LARGE - 1, 1);
    CHECK(munmap(start, LARGE) == 0 && !is_mapped(start + LARGE - PAGE));
}

CASE(they_are_changed_only_whole)
{
    char *start = map_large(2, MAP_PRIVATE);
    mark(start, 2, 1);
    FAILS(munmap(start, PAGE), EINVAL);
    FAILS(munmap(start + PAGE, LARGE), EINVAL);
    FAILS(munmap(start + LARGE - PAGE, LARGE + PAGE), EINVAL);
    FAILS(mprotect(start, PAGE, PROT_READ), EINVAL);
    CHECK(mmap(start + PAGE, PAGE, RW, PRIVATE_ANON | MAP_FIXED, -1, 0) == MAP_FAILED);
    CHECK(is_marked(start, 2, 1) && munmap(start, LARGE) == 0);
    CHECK(!is_mapped(start) && is_marked(start + LARGE, 1, 1));
    DIES(SIGSEGV, peek(start));
}

CASE(bad_requests)
{
    int fd = scratch_file(1, 1);
    char *odd = (char *)0x50000000 + PAGE;
    FAILS(mmap(NULL, LARGE, RW, MAP_PRIVATE | MAP_HUGETLB, fd, 0), EINVAL);
    FAILS(mmap(odd, LARGE, RW, MAP_PRIVATE | HUGE_ANON | MAP_FIXED, -1, 0), EINVAL);
    FAILS(mmap(NULL, LARGE, RW, MAP_PRIVATE | HUGE_ANON | 21 << MAP_HUGE_SHIFT, -1, 0), EINVAL);
    FAILS(mmap(NULL, 1024 * MIB, RW, MAP_PRIVATE | HUGE_ANON, -1, 0), ENOMEM);
    CHECK(mmap(NULL, LARGE, RW, MAP_PRIVATE | HUGE_ANON | 22 << MAP_HUGE_SHIFT, -1, 0) !=
          MAP_FAILED);
    CHECK((uintptr_t)mmap(odd, LARGE, RW, MAP_PRIVATE | HUGE_ANON, -1, 0) % LARGE == 0);
}

CASE(large_and_small_take_each_others_place)
{
    char *start = (char *)0x50000000;
    for (int round = 0; round < 4; round++) {
        int flags = PRIVATE_ANON | MAP_FIXED | (round % 2 == 1 ? MAP_HUGETLB : 0);
        CHECK(mmap(start, LARGE, RW, flags, -1, 0) == start && is_zero(start, 8 * PAGE));
        fill(start, 8, 1);
        squeeze();
        CHECK(holds(start, 8, 1));
    }
    FAILS(mmap(start, LARGE, RW, MAP_PRIVATE | HUGE_ANON | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
}

CASE(protection)
{
    char *start = map_large(1, MAP_PRIVATE);
    mark(start, 1, 1);
    CHECK(mprotect(start, LARGE, PROT_READ) == 0 && is_marked(start, 1, 1));
    FAILS(read(open("/dev/zero", O_RDONLY), start + MIB, 1), EFAULT);
    DIES(SIGSEGV, poke(start, 2));
    DIES(SIGSEGV, peek(start), mprotect(start, LARGE, PROT_NONE), peek(start));
    CHECK(mprotect(start, LARGE, RW) == 0 && is_marked(start, 1, 1));
    mark(start, 1, 2);
}

CASE(after_fork_a_private_one_is_private)
{
    int ends[2];
    char *start = map_large(1, MAP_PRIVATE), byte;
    mark(start, 1, 1);
    CHECK(pipe(ends) == 0);
    pid_t child = SPAWN(CHECK(read(ends[0], &byte, 1) == 1 && is_marked(start, 1, 1)),
                        mark(start, 1, 3), CHECK(is_marked(start, 1, 3)));
    mark(start, 1, 2);
    squeeze();
    CHECK(write(ends[1], "x", 1) == 1 && outcome(child) == 0 && is_marked(start, 1, 2));
}

CASE(after_fork_a_shared_one_is_shared)
{
    char *start = map_large(1, MAP_SHARED);
    sem_t *done = (sem_t *)(start + MIB + PAGE / 2);
    CHECK(sem_init(done, 1, 0) == 0);
    pid_t child = SPAWN(let_others_sleep(), mark(start, 1, 1), sem_post(done));
    CHECK(sem_wait(done) == 0 && is_marked(start, 1, 1) && outcome(child) == 0);
    CHECK(msync(start, LARGE, MS_SYNC) == 0 && is_marked(start, 1, 1));
}

CASE(other_calls_can_use_them)
{
    char *start = map(LARGE_PAGES, RW, MAP_PRIVATE | HUGE_ANON | MAP_POPULATE, -1);
    int fd = scratch_file(8, 1);
    CHECK(read(fd, start + MIB, 8 * PAGE) == 8 * PAGE && holds(start + MIB, 8, 1));
    CHECK(pwrite(fd, start + MIB + PAGE, PAGE, 0) == PAGE && file_holds(fd, 0, 1, 2));
    CHECK(mlock(start + PAGE, PAGE) == 0 && munlock(start + PAGE, PAGE) == 0);
    CHECK(mlock(start, LARGE) == 0 && munlockall() == 0);
    CHECK(madvise(start, LARGE, MADV_WILLNEED) == 0 && madvise(start, LARGE, MADV_RANDOM) == 0);
    CHECK(holds(start + MIB, 8, 1));
}

WORKER(mark_own)
{
    for (int round = 1; round < 3; round++) {
        char *start = map_large(1, MAP_PRIVATE);
        mark(start, 1, round + (intptr_t)argument);
        sched_yield();
        CHECK(is_marked(start, 1, round + (intptr_t)argument) && munmap(start, LARGE) == 0);
    }
    return NULL;
}

CASE(threads_map_them_side_by_side)
{
    pthread_t other = start(mark_own, (void *)10);
    mark_own(NULL);
    join(other);
}
