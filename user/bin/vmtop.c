/* A live picture of memory: the frames, the rates of paging, and the processes.
 *
 * It locks itself into memory, and after that reads only /proc.  So it never
 * waits for the disk, however hard the machine thrashes. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/lib/cli.h"
#include "user/lib/files.h"
#include "user/lib/framemap.h"
#include "user/lib/procfs.h"
#include "user/lib/screen.h"

static const char help[] =
    "usage: vmtop [-d SECONDS] [-n PICTURES] [PROGRAM [ARG]...]\n"
    "Shows the frames by owner and state, paging rates, and the largest processes.\n"
    "With a PROGRAM, runs it, and prints its output at the end. Press q to leave.\n"
    "  -d SECONDS   between pictures (0.5)\n"
    "  -n PICTURES  leave after this many\n"
    "example: vmtop thrash -s 40M -n 2 -r 20";

enum { SUMMARY_ROWS = 4, PROCESS_ROWS_MAX = 12 };

static struct procfs before, now, memory, status;
static bool is_locked;

/* ---- The summary ---- */

static long per_second(const char *name)
{
    return (long)(procfs_change(&before, &now, name) * 1000LL / procfs_elapsed_ms(&before, &now));
}

static long percent(const char *name)
{
    return (per_second(name) + 5) / 10;
}

static void draw_summary(void)
{
    screen_colour(SCREEN_HEADING);
    screen_print(" vmtop  policy %s  frames %s  swap %s/%s  %s ", procfs_word(&memory, "policy"),
                 procfs_word(&memory, "frames_limit"), procfs_word(&memory, "slots_used"),
                 procfs_word(&memory, "slots_total"), is_locked ? "q quits" : "(not locked in)");
    screen_end_line();
    screen_print("CPU      %6ld%% user  %6ld%% kernel  %6ld%% idle", percent("user_ms"),
                 percent("system_ms"), percent("idle_ms"));
    screen_end_line();
    screen_print("faults/s %7ld minor %7ld major   %7ld evictions %7ld rescues",
                 per_second("faults_minor"), per_second("faults_major"), per_second("evictions"),
                 per_second("rescues"));
    screen_end_line();
    screen_print("swap/s   %7ld in    %7ld out     %7ld disk reads %6ld writes",
                 per_second("swap_in_pages"), per_second("swap_out_pages"),
                 per_second("disk_reads"), per_second("disk_writes"));
    screen_end_line();
}

/* ---- The processes ---- */

static void draw_process(const char *pid)
{
    screen_colour(framemap_colour(atoi(pid)));
    screen_print("%5s ", pid);
    screen_colour(SCREEN_PLAIN);
    screen_print(" %-9s %7s %8s %7s %8s %8s %s", procfs_word(&status, "state"),
                 procfs_word(&status, "size"), procfs_word(&status, "resident"),
                 procfs_word(&status, "working_set"), procfs_word(&status, "faults_minor"),
                 procfs_word(&status, "faults_major"), procfs_word(&status, "name"));
    screen_end_line();
}

/* Leaves the COUNT largest.  Their sizes change less than their resident sets do. */
static void keep_largest(struct words *pids, int count)
{
    long long *sizes = cli_resize(NULL, pids->count * sizeof *sizes);
    for (int i = 0; i < pids->count; i++)
        sizes[i] = procfs_read_status(&status, pids->items[i]) ? procfs_number(&status, "size") : 0;
    for (int i = pids->count - 1, all = pids->count; i >= 0; i--) {
        int larger = 0;
        for (int j = 0; j < all; j++)
            larger += sizes[j] > sizes[i] || (sizes[j] == sizes[i] && j < i);
        if (larger >= count || sizes[i] == 0)
            words_remove(pids, i);
    }
    free(sizes);
}

static void draw_processes(int rows)
{
    struct words pids = {0};
    procfs_list_processes(&pids);
    keep_largest(&pids, rows - 1);
    screen_colour(SCREEN_HEADING);
    screen_print("  PID  STATE        SIZE RESIDENT WORKSET    MINOR    MAJOR NAME      ");
    screen_end_line();
    for (int i = 0; i < pids.count; i++)
        if (procfs_read_status(&status, pids.items[i]))
            draw_process(pids.items[i]);
    words_clear(&pids);
}

static void draw(void)
{
    int process_rows = MIN(screen.rows / 3, PROCESS_ROWS_MAX);
    before = now;
    procfs_must_read(&now, "/proc/counters");
    procfs_must_read(&memory, "/proc/memory");
    screen_begin_picture();
    draw_summary();
    framemap_draw(screen.rows - SUMMARY_ROWS - process_rows,
                  (int)procfs_number(&memory, "frames_limit"));
    draw_processes(process_rows);
    screen_end_picture();
}

/* ---- The program that is watched ---- */

static pid_t child;
static int child_output;
static bool user_has_left;

/* Its output waits in a file, so as not to spoil the picture.  It gets a
 * process group of its own, so that its children can be stopped with it. */
static void start_child(char **argv)
{
    char path[] = "/tmp/vmtop-XXXXXX";
    if ((child_output = mkstemp(path)) < 0 || unlink(path) != 0)
        cli_die(path);
    if ((child = fork()) < 0)
        cli_die("fork");
    setpgid(child, child);
    if (child > 0)
        return;
    int no_input = open("/dev/null", O_RDONLY);
    if (no_input < 0)
        cli_die("/dev/null");
    dup2(no_input, STDIN_FILENO);
    dup2(child_output, STDOUT_FILENO);
    dup2(child_output, STDERR_FILENO);
    cli_execute(argv);
}

static int finish_child(void)
{
    int result;
    kill(-child, SIGKILL);
    while (waitpid(child, &result, 0) < 0 && errno == EINTR)
        continue;
    lseek(child_output, 0, SEEK_SET);
    file_copy(child_output, "the program's output", STDOUT_FILENO, "standard output");
    if (user_has_left && WIFSIGNALED(result) && WTERMSIG(result) == SIGKILL)
        return 0; /* that was asked for, and is no failure */
    return WIFSIGNALED(result) ? 128 + WTERMSIG(result) : WEXITSTATUS(result);
}

/* ---- Waiting ---- */

static volatile sig_atomic_t picture_is_due, is_over;

static void on_signal(int number)
{
    if (number == SIGALRM)
        picture_is_due = true;
    else
        is_over = true;
}

static void catch_signals(void)
{
    static const int numbers[] = {SIGALRM, SIGCHLD, SIGINT, SIGTERM};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_NOCLDSTOP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        sigaction(numbers[i], &action, NULL);
}

static void set_timer(struct timespec interval)
{
    struct timeval time = {interval.tv_sec, interval.tv_nsec / 1000};
    setitimer(ITIMER_REAL, &(struct itimerval){time, time}, NULL);
}

/* Without SA_RESTART, each signal ends the read. */
static void await_next_picture(void)
{
    while (!picture_is_due && !is_over) {
        char key;
        if (!isatty(STDIN_FILENO))
            pause();
        else if (read(STDIN_FILENO, &key, 1) == 1 && (key == 'q' || key == 'Q'))
            is_over = user_has_left = true;
    }
    picture_is_due = false;
}

int main(int argc, char **argv)
{
    cli_start(argc, argv, help);
    struct timespec interval = cli_duration("0.5");
    long pictures = LONG_MAX;
    for (int option; (option = cli_option(argc, argv, "+d:n:")) != -1;) {
        if (option == 'd')
            interval = cli_duration(optarg);
        else
            pictures = cli_number("PICTURES", optarg, 1, INT_MAX);
    }
    if (interval.tv_sec == 0 && interval.tv_nsec < 50000000)
        cli_fail("-d must be at least 0.05 seconds");

    catch_signals();
    if (optind < argc)
        start_child(argv + optind);
    is_locked = mlockall(MCL_CURRENT | MCL_FUTURE) == 0;
    screen_open();
    set_timer(interval);
    do {
        draw();
        if (--pictures > 0)
            await_next_picture();
    } while (pictures > 0 && !is_over && !ferror(stdout));
    set_timer((struct timespec){0});
    screen_close();
    return cli_finish(child ? finish_child() : 0);
}
