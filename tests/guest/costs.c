/* Work must not grow with what it should pass over.  These cases are run with
 * QEMU's -icount, under which the guest's clock counts instructions. */
#include "proc.h"

#define HUGE_PAGES ((size_t)0x7FF00)

static double cost_of_reading(void)
{
    size_t pages = frames_limit();
    int fd = sparse_file(4 * pages);
    char byte;
    double start = 0;
    for (size_t i = 0; i < 4 * pages; i++) {
        if (i == 2 * pages) /* by now each page takes an eviction */
            start = seconds();
        CHECK(pread(fd, &byte, 1, i * PAGE) == 1);
    }
    double cost = seconds() - start;
    CHECK(close(fd) == 0);
    return cost;
}

/* There is a margin, since a small pool has more spared pages for its size, and scattered slots
 * take more requests.  Passing over what cannot leave would cost twenty times as much. */
static void check_no_dearer(double cost, double usual)
{
    dprintf(STDERR_FILENO, "%.2f times the usual cost\n", cost / usual);
    CHECK(cost < 4 * usual);
}

CASE(evicting_beside_locked_pages)
{
    double alone = cost_of_reading();
    size_t pages = frames_limit() * 9 / 20;
    CHECK(mlock(map_private(pages), pages * PAGE) == 0);
    check_no_dearer(cost_of_reading(), alone);
}

/* Needs a machine with no swap. */
CASE(evicting_beside_unswappable_pages)
{
    double alone = cost_of_reading();
    size_t pages = frames_limit() * 17 / 20;
    touched(map_private(pages), pages);
    check_no_dearer(cost_of_reading(), alone);
}

static double cost_of_mapping_holes(void)
{
    size_t pages = 3 * frames_limit();
    char *file = map(pages, PROT_READ, MAP_SHARED, sparse_file(pages));
    double start = 0;
    for (size_t i = 0; i < pages; i++) {
        if (i == pages / 3)
            start = seconds();
        peek(file + i * PAGE);
    }
    double cost = seconds() - start;
    CHECK(munmap(file, pages * PAGE) == 0);
    return cost;
}

static pid_t start_idler(size_t pages)
{
    char *ready = map_shared(1);
    pid_t idler = SPAWN(touched(map_private(pages), pages); poke(ready, 1); pause());
    while (!peek(ready))
        usleep(1000);
    return idler;
}

static double cost_beside_idler(size_t pages)
{
    pid_t idler = start_idler(pages);
    double cost = cost_of_mapping_holes();
    CHECK(kill(idler, SIGKILL) == 0 && outcome(idler) == -SIGKILL);
    return cost;
}

/* Needs alloc=equal. */
CASE(evicting_beside_another_process)
{
    check_no_dearer(cost_beside_idler(frames_limit() * 3 / 10), cost_beside_idler(1));
}

/* The cost of swapping a page in and another out, when there are SPARE slots and frames left. */
static double cost_of_swapping(long spare)
{
    size_t pages = proc_value("/proc/memory", "slots_total") + frames_limit() - spare;
    char *memory = touched(map_private(pages), pages);
    long before = counter("swap_in_pages"), kernel_ms = counter("system_ms");
    CHECK(madvise(memory, pages * PAGE, MADV_RANDOM) == 0);
    for (size_t i = 0, at = 0; i < 3000; i++, at = (at + 7919) % pages)
        poke(memory + at * PAGE, 2);
    double cost = (double)(counter("system_ms") - kernel_ms) / (counter("swap_in_pages") - before);
    CHECK(munmap(memory, pages * PAGE) == 0);
    return cost;
}

CASE(swapping_when_swap_is_nearly_full)
{
    long slots = proc_value("/proc/memory", "slots_total");
    double roomy = cost_of_swapping(slots / 2), tight = cost_of_swapping(150);
    check_no_dearer(tight, roomy);
}

CASE(a_clean_fsync_costs_nothing)
{
    int fd = sparse_file(HUGE_PAGES);
    CHECK(pwrite(fd, "a", 1, 0) == 1 && pwrite(fd, "z", 1, (HUGE_PAGES - 1) * PAGE) == 1);
    char *file = map(HUGE_PAGES, RW, MAP_SHARED, fd);
    poke(file, 'A');
    CHECK(fsync(fd) == 0);

    long requests = counter("disk_writes") + counter("disk_flushes");
    double start = seconds();
    for (int i = 0; i < 100; i++)
        CHECK(fstat(fd, &(struct stat){0}) == 0 && fstat(fd, &(struct stat){0}) == 0);
    double of_fstat = seconds() - start;
    for (int i = 0; i < 100; i++)
        CHECK(fsync(fd) == 0 && msync(file, HUGE_PAGES * PAGE, MS_SYNC) == 0);
    CHECK(seconds() - start < 30 * of_fstat);
    CHECK(counter("disk_writes") + counter("disk_flushes") == requests);

    poke(file, 'B'); /* through an entry that was writable before */
    CHECK(fsync(fd) == 0 && counter("disk_writes") + counter("disk_flushes") >= requests + 2);
}

CASE(calls_on_a_huge_sparse_file_let_others_run)
{
    volatile double *longest_gap = (double *)map_shared(1);
    pid_t neighbour = SPAWN(for (double last = seconds();; last = seconds()) {
        usleep(1000);
        if (seconds() - last > *longest_gap)
            *longest_gap = seconds() - last;
    });
    int fd = sparse_file(HUGE_PAGES);
    char *file = map(HUGE_PAGES, RW, MAP_SHARED, fd);
    char *shared = map(HUGE_PAGES / 4, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    poke(file, 1), poke(file + (HUGE_PAGES - 1) * PAGE, 1);
    poke(shared + (HUGE_PAGES / 4 - 1) * PAGE, 1);
    CHECK(madvise(file, HUGE_PAGES * PAGE, MADV_WILLNEED) == 0);
    CHECK(madvise(shared, HUGE_PAGES / 4 * PAGE, MADV_WILLNEED) == 0);
    CHECK(fsync(fd) == 0 && ftruncate(fd, 0) == 0 && munmap(shared, HUGE_PAGES / 4 * PAGE) == 0);
    usleep(50000);
    CHECK(kill(neighbour, SIGKILL) == 0 && outcome(neighbour) == -SIGKILL);
    dprintf(STDERR_FILENO, "the longest gap was %.3f s\n", *longest_gap);
    CHECK(*longest_gap < 0.05);
}
