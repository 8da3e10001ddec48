/* One array in pages of 4 KiB and in pages of 4 MiB: what it costs in faults, tables and frames. */
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "user/lib/cli.h"
#include "user/lib/meter.h"
#include "user/lib/procfs.h"

#define ADDRESS     ((void *)0x40000000)
#define LARGE_BYTES (4 << 20)

struct cost {
    long faults, tables, frames;
};

static struct cost cost_so_far(void)
{
    static struct procfs file;
    struct rusage usage;
    procfs_must_read(&file, "/proc/memory");
    getrusage(RUSAGE_SELF, &usage);
    return (struct cost){
        .faults = usage.ru_minflt + usage.ru_majflt,
        .tables = (long)procfs_number(&file, "frames_tables"),
        .frames = (long)procfs_number(&file, "frames_active"),
    };
}

/* Uses one page of 4 KiB in every STRIDE bytes. */
static void measure(const char *name, size_t size, size_t stride, int flags)
{
    cost_so_far(); /* the first time, this faults in its own code */
    struct cost before = cost_so_far();
    volatile char *array = mmap(ADDRESS, size, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | flags, -1, 0);
    if (array == MAP_FAILED)
        cli_die("mmap");
    long used = 0;
    for (size_t at = 0; at < size; at += stride, used++)
        array[at] = 1;
    struct cost after = cost_so_far();
    if (munmap(ADDRESS, (size + LARGE_BYTES - 1) & -LARGE_BYTES) != 0)
        cli_die("munmap");

    long frames = after.frames - before.frames;
    printf("%-6s %-5s %6ld %6ld %6ld %10ld\n", name, flags & MAP_HUGETLB ? "4M" : "4K",
           after.faults - before.faults, after.tables - before.tables, frames,
           frames > used ? (frames - used) * KIB_PER_PAGE : 0);
}

int main(int argc, char **argv)
{
    cli_start(argc, argv,
              "usage: bigpage [SIZE]\n"
              "Touches all of an array of SIZE (17M), and then a byte in each MiB of it,\n"
              "in small pages and in large ones.");
    if (argc > 2)
        cli_usage();
    size_t size = cli_size(argc > 1 ? argv[1] : "17M");
    if (size > 1 << 30)
        cli_fail("SIZE must be at most 1G");
    puts("use    pages faults tables frames wasted_kib");
    measure("dense", size, PAGE_BYTES, 0);
    measure("dense", size, PAGE_BYTES, MAP_HUGETLB);
    measure("sparse", size, 1 << 20, 0);
    measure("sparse", size, 1 << 20, MAP_HUGETLB);
    puts("bigpage: ok");
    return cli_finish(0);
}
