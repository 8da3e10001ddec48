/* Asking for memory costs nothing.  A page gets a frame when it is first touched. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "user/lib/cli.h"
#include "user/lib/meter.h"
#include "user/lib/procfs.h"

#define SIZE    (1 << 30)
#define TOUCHES 4
#define STRIDE  (SIZE / TOUCHES)

static struct procfs status;

static void report(const char *step)
{
    procfs_must_read(&status, "/proc/self/status");
    printf("%-16s %7s pages mapped %5s resident\n", step, procfs_word(&status, "size"),
           procfs_word(&status, "resident"));
    fflush(stdout);
}

/* The file has 64 bits for each page.  Those of a resident page end in its frame's number. */
static void translate(uintptr_t address)
{
    uint64_t entry;
    int fd = open("/proc/self/pagemap", O_RDONLY);
    if (fd < 0 || pread(fd, &entry, sizeof entry, address / PAGE_BYTES * sizeof entry) < 0)
        cli_die("/proc/self/pagemap");
    unsigned long physical = (unsigned long)entry * PAGE_BYTES + address % PAGE_BYTES;
    printf("pagemap: %#lx is at physical address %#lx\n", (unsigned long)address, physical);
    fflush(stdout);
}

int main(int argc, char **argv)
{
    cli_start(argc, argv, "usage: lazy\nMaps 1 GiB at 0x40000000, and touches four bytes of it.");
    if (argc > 1)
        cli_usage();
    report("warming up"); /* the first report faults in the code that reports */
    report("before mmap");

    volatile char *memory = mmap((void *)0x40000000, SIZE, PROT_READ | PROT_WRITE,
                                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        cli_die("mmap");
    report("after mmap");

    for (size_t at = 0; at < SIZE; at += STRIDE)
        memory[at] = 1;
    report("after 4 stores");

    for (size_t at = 0; at < SIZE; at += STRIDE)
        if (memory[at] != 1 || memory[at + PAGE_BYTES - 1] != 0)
            cli_fail("the page at %p is wrong", (void *)&memory[at]);
    report("after 8 loads");
    translate((uintptr_t)&memory[0x123]);
    puts("lazy: ok");
    return cli_finish(0);
}
