/* Three ways to start a second flow of control, and what each of them shares.
 *
 * The parent has filled some memory.  The newcomer then writes to every page of it. */
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "user/lib/cli.h"
#include "user/lib/meter.h"
#include "user/lib/procfs.h"

static volatile char *memory;
static size_t size;

static void write_pages(char mark)
{
    for (size_t at = 0; at < size; at += PAGE_BYTES)
        memory[at] = mark;
}

static long faults(void)
{
    struct rusage own, children;
    getrusage(RUSAGE_SELF, &own);
    getrusage(RUSAGE_CHILDREN, &children);
    return own.ru_minflt + own.ru_majflt + children.ru_minflt + children.ru_majflt;
}

static long page_tables(void)
{
    static struct procfs file;
    procfs_must_read(&file, "/proc/memory");
    return (long)procfs_number(&file, "frames_tables");
}

/* The pipe is how a child of fork() can say anything at all. */
static int report[2];

static void *newcomer(void *unused)
{
    write_pages('n');
    long tables = page_tables();
    if (write(report[1], &tables, sizeof tables) < 0)
        cli_die("write");
    return unused;
}

static void by_thread(void)
{
    pthread_t thread;
    if ((errno = pthread_create(&thread, NULL, newcomer, NULL)))
        cli_die("pthread_create");
    pthread_join(thread, NULL);
}

/* POSIX lets the child of vfork() do nothing but execve() or _exit().  This shows why. */
static void by_vfork(void)
{
    pid_t child = vfork(); /* NOLINT */
    if (child == 0) {
        newcomer(NULL); /* NOLINT */
        _exit(0);
    }
    if (child < 0)
        cli_die("vfork");
    meter_wait();
}

static void by_fork(void)
{
    pid_t child = fork();
    if (child == 0) {
        newcomer(NULL);
        _exit(0);
    }
    if (child < 0)
        cli_die("fork");
    meter_wait();
}

static void measure(const char *name, void (*start)(void))
{
    write_pages('p');
    long tables_before = page_tables(), faults_before = faults(), tables;
    double began = meter_seconds();
    start();
    double seconds = meter_seconds() - began;
    if (read(report[0], &tables, sizeof tables) != sizeof tables)
        cli_die("read");
    printf("%-8s %6ld %10ld %7.1f  %s\n", name, faults() - faults_before, tables - tables_before,
           seconds * 1000, memory[0] == 'n' ? "yes" : "no");
}

int main(int argc, char **argv)
{
    cli_start(argc, argv,
              "usage: kin [SIZE]\n"
              "Has a thread, a child of vfork and a child of fork write to SIZE (16M) of data.");
    if (argc > 2)
        cli_usage();
    size = cli_size(argc > 1 ? argv[1] : "16M");
    memory = cli_resize(NULL, size);
    if (pipe(report) != 0)
        cli_die("pipe");

    puts("newcomer faults new_tables      ms  parent_sees_writes");
    measure("thread", by_thread);
    measure("vfork", by_vfork);
    measure("fork", by_fork);
    puts("kin: ok");
    return cli_finish(0);
}
