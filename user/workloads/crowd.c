/* The textbook's curve: use of the CPU against the number of processes.
 *
 * Each process computes on its own pages, and now and then waits, as if for a
 * user.  So more processes keep the CPU busier, until their working sets no
 * longer fit.  Then they all wait for the disk. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "user/lib/cli.h"
#include "user/lib/meter.h"
#include "user/lib/procfs.h"

enum { PAGES = 128, PROCESSES_MAX = 32, BURST_MS = 10, LOOKS_MAX = 20, BAR_WIDTH = 40 };

static const struct timespec pause_between_bursts = {.tv_nsec = 10 * 1000000};
static const struct timespec pause_between_looks = {.tv_nsec = 600 * 1000000};

static volatile _Alignas(PAGE_BYTES) unsigned memory[PAGES][PAGE_BYTES / sizeof(unsigned)];

static void visit_a_page(void)
{
    volatile unsigned *words = memory[meter_random() % PAGES], expected = words[0];
    for (size_t i = 0; i < PAGE_BYTES / sizeof *words; i++)
        if (words[i]++ != expected)
            cli_fail("the word at %p is wrong", (void *)&words[i]);
}

static _Noreturn void work(void)
{
    for (;;) {
        clock_t end = clock() + BURST_MS * CLOCKS_PER_SEC / 1000;
        while (clock() < end)
            for (int i = 0; i < PAGES; i++)
                visit_a_page();
        nanosleep(&pause_between_bursts, NULL);
    }
}

/* Reads the counters before and after one round: the time in which as many pages are evicted as
 * COUNT processes use.  A fixed time would not do, since a round takes longer on a slow machine. */
static void watch_a_round(long count, struct procfs *before, struct procfs *after)
{
    procfs_must_read(before, "/proc/counters");
    for (int look = 0; look < LOOKS_MAX; look++) {
        nanosleep(&pause_between_looks, NULL);
        procfs_must_read(after, "/proc/counters");
        long evicted = procfs_change(before, after, "evictions");
        if (evicted == 0 || evicted >= count * PAGES) /* 0: they all fit */
            return;
    }
}

/* The first round does not count.  In it, those who came first still have all their pages. */
static void measure(long count)
{
    static struct procfs before, after;
    watch_a_round(count, &before, &after);
    watch_a_round(count, &before, &after);

    long user = procfs_change(&before, &after, "user_ms");
    long all = procfs_elapsed_ms(&before, &after);
    printf("%9ld %14ld %7ld%% %.*s\n", count,
           procfs_change(&before, &after, "faults_major") * 1000 / all, user * 100 / all,
           (int)(user * BAR_WIDTH / all), "########################################");
    fflush(stdout);
}

static void run_crowd(long count)
{
    pid_t children[PROCESSES_MAX];
    long started = 0;
    for (; started < count && (children[started] = fork()) >= 0; started++)
        if (children[started] == 0)
            work();
    if (started == count)
        measure(count);

    int failures = 0;
    for (long i = 0; i < started; i++)
        kill(children[i], SIGTERM);
    for (int status; wait(&status) > 0;)
        failures += !WIFSIGNALED(status) || WTERMSIG(status) != SIGTERM;
    if (failures > 0 || started < count)
        cli_fail("%ld processes could not all be kept running", count);
}

int main(int argc, char **argv)
{
    cli_start(argc, argv,
              "usage: crowd PROCESSES...\n"
              "Runs each number of processes, of 128 pages each, and shows the use of the CPU.\n"
              "example: crowd 1 2 3 6");
    if (argc < 2)
        cli_usage();
    for (int i = 1; i < argc; i++)
        cli_number("PROCESSES", argv[i], 1, PROCESSES_MAX);

    puts("processes major faults/s user CPU");
    fflush(stdout);
    for (int i = 1; i < argc; i++)
        run_crowd(atol(argv[i]));
    puts("crowd: ok");
    return 0;
}
