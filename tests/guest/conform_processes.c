/* fork, vfork, exec, exit and wait. */
#include <sched.h>

#include "check.h"

extern char **environ; /* NOLINT: glibc does not always declare it */

static int initialised = 7, zeroed;

static void on_signal(int number)
{
    (void)number;
}

static pid_t spawn_sleeper(void)
{
    return SPAWN(pause());
}

CASE(a_child_knows_its_parent)
{
    pid_t parent = getpid();
    IN_CHILD(CHECK(getppid() == parent && getpid() != parent));
}

CASE(only_the_low_byte_of_a_status_is_kept)
{
    CHECK(outcome(SPAWN(exit(42))) == 42 && outcome(SPAWN(_exit(0x1FF))) == 255);
    DIES(SIGABRT, abort());
}

CASE(wait_chooses_among_children)
{
    int status;
    FAILS(wait(&status), ECHILD);
    pid_t sleeper = spawn_sleeper(), first = SPAWN(_exit(1)), second = SPAWN(_exit(2));
    CHECK(outcome(second) == 2 && wait(&status) == first && WEXITSTATUS(status) == 1);
    CHECK(waitpid(-1, &status, WNOHANG) == 0);
    FAILS(waitpid(first, &status, 0), ECHILD);
    FAILS(waitpid(getppid(), &status, 0), ECHILD);
    FAILS(waitpid(-1, &status, 0x1000), EINVAL);
    CHECK(kill(sleeper, SIGTERM) == 0 && outcome(sleeper) == -SIGTERM);
}

CASE(an_orphan_lives_on)
{
    int ends[2];
    char byte;
    CHECK(pipe(ends) == 0);
    IN_CHILD({
        pid_t parent = getpid();
        char *pages = filled(4, 1);
        SPAWN({
            while (getppid() == parent)
                usleep(1000);
            squeeze();
            CHECK(holds(pages, 4, 1) && write(ends[1], "y", 1) == 1);
        });
    });
    CHECK(close(ends[1]) == 0 && read(ends[0], &byte, 1) == 1 && read(ends[0], &byte, 1) == 0);
    FAILS(wait(NULL), ECHILD);
}

CASE(many_children_at_once)
{
    enum { CHILDREN = 24 };
    pid_t children[CHILDREN];
    char *pages = filled(8, 1);
    for (int i = 0; i < CHILDREN; i++) {
        children[i] = SPAWN({
            fill(pages, 2, 100 + i);
            usleep(20000);
            CHECK(holds(pages, 2, 100 + i) && holds(pages + 2 * PAGE, 6, 3));
        });
    }
    squeeze();
    for (int i = 0; i < CHILDREN; i++)
        CHECK(outcome(children[i]) == 0);
}

CASE(a_busy_process_is_preempted)
{
    char *flag = map_shared(1);
    pid_t child = SPAWN({
        poke(flag, 1);
        for (;;)
            continue;
    });
    while (!peek(flag))
        continue;
    CHECK(sched_yield() == 0 && kill(child, SIGKILL) == 0 && outcome(child) == -SIGKILL);
}

/* The sum lives in a floating-point register while other processes use theirs. */
static void add_up(double step)
{
    enum { STEPS = 1000000 };
    double sum = 0;
    for (int i = 0; i < STEPS; i++)
        sum += step;
    CHECK(sum == step * STEPS);
}

CASE(each_process_has_its_own_floating_point_state)
{
    pid_t first = SPAWN(add_up(0.5)), second = SPAWN(add_up(3));
    add_up(0.25);
    CHECK(outcome(first) == 0 && outcome(second) == 0);
}

CASE(process_groups)
{
    int status;
    pid_t leader = spawn_sleeper(), member = spawn_sleeper(), outsider = spawn_sleeper();
    CHECK(getpgid(leader) == getpgrp());
    CHECK(setpgid(leader, 0) == 0 && setpgid(member, leader) == 0 && getpgid(member) == leader);
    CHECK(killpg(leader, SIGTERM) == 0);
    for (int i = 0; i < 2; i++)
        CHECK(waitpid(-leader, &status, 0) > 0 && WTERMSIG(status) == SIGTERM);
    FAILS(waitpid(-leader, &status, 0), ECHILD);
    FAILS(getpgid(leader), ESRCH);
    CHECK(kill(outsider, SIGKILL) == 0 && outcome(outsider) == -SIGKILL);
}

ROLE(check_arguments)
{
    CHECK(!strcmp(role_arguments[0], "") && !strcmp(role_arguments[1], "a b\n\xff"));
    CHECK(strlen(role_arguments[2]) == 5 * PAGE && !role_arguments[3]);
    CHECK(!strcmp(environ[0], "COLOUR=blue") && !environ[1]);
    exit(42);
}

CASE(exec_passes_arguments_and_environment)
{
    char *long_word = memset(map_private(6), 'x', 5 * PAGE);
    char *arguments[] = {self, "--role", "check_arguments", "", "a b\n\xff", long_word, NULL};
    squeeze();
    CHECK(outcome(SPAWN(execve(self, arguments, (char *[]){"COLOUR=blue", NULL}))) == 42);
}

enum { WORDS = 3000 };

ROLE(check_many_words)
{
    for (int i = 0; i < WORDS; i++)
        CHECK(atoi(role_arguments[i]) == i);
    CHECK(!role_arguments[WORDS] && !strcmp(environ[0], "LAST=1"));
    exit(42);
}

CASE(exec_passes_pages_of_short_arguments)
{
    static char words[WORDS][12], *arguments[3 + WORDS + 1] = {"x", "--role", "check_many_words"};
    for (int i = 0; i < WORDS; i++)
        sprintf(arguments[3 + i] = words[i], "%d", i);
    CHECK(outcome(SPAWN(execve(self, arguments, (char *[]){"LAST=1", NULL}))) == 42);
}

ROLE(check_fresh_start)
{
    sigset_t blocked;
    CHECK(*(int *)opaque(&initialised) == 7 && *(int *)opaque(&zeroed) == 0);
    CHECK(!is_mapped((void *)0x50000000));
    CHECK(file_holds(40, 0, 1, 1));
    FAILS(close(41), EBADF);
    CHECK(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && sigismember(&blocked, SIGTERM));
    exit(42);
}

CASE(what_exec_keeps_and_drops)
{
    sigset_t blocked;
    initialised = zeroed = 99;
    CHECK(mmap((void *)0x50000000, PAGE, RW, PRIVATE_ANON | MAP_FIXED, -1, 0) != MAP_FAILED);
    CHECK(dup2(scratch_file(1, 1), 40) == 40 && dup2(40, 41) == 41);
    CHECK(fcntl(41, F_SETFD, FD_CLOEXEC) == 0);
    signal(SIGUSR1, on_signal);
    signal(SIGUSR2, SIG_IGN);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    squeeze();
    CHECK(outcome(SPAWN(execl(self, self, "--role", "check_fresh_start", NULL))) == 42);
}

CASE(a_failed_exec_changes_nothing)
{
    char *arguments[] = {"x", NULL}, *pages = filled(4, 1);
    FAILS(execv("missing", arguments), ENOENT);
    FAILS(execv(".", arguments), EACCES);
    CHECK(close(create_file("junk", 1, 1)) == 0 && chmod("junk", 0755) == 0);
    FAILS(execv("junk", arguments), ENOEXEC);
    CHECK(unlink("junk") == 0);
    arguments[0] = memset(map_private(257), 'x', MIB);
    FAILS(execv(self, arguments), E2BIG);
    CHECK(holds(pages, 4, 1));
}

ROLE(unlink_itself)
{
    FAILS(open(role_arguments[0], O_WRONLY), ETXTBSY);
    CHECK(unlink(role_arguments[0]) == 0);
    page_out_regions();
    add_up(1);
    exit(42);
}

CASE(a_running_program_cannot_be_written_but_can_be_unlinked)
{
    copy_program(self, "copy");
    squeeze();
    CHECK(setenv("PATH", "/missing:.", 1) == 0);
    CHECK(outcome(SPAWN(execlp("copy", "copy", "--role", "unlink_itself", "copy", NULL))) == 42);
}

ROLE(wait_for_input)
{
    char byte;
    exit(read(40, &byte, 1) == 1 ? 42 : 1);
}

/* NOLINTBEGIN(clang-analyzer-unix.Vfork): these test what Linux allows and POSIX does not. */
CASE(vfork_shares_memory_and_blocks_the_parent)
{
    char *pages = filled(4, 1);
    pid_t child = vfork();
    if (child == 0) {
        usleep(30000);
        fill(pages, 4, 100);
        squeeze();
        _exit(3);
    }
    CHECK(holds(pages, 4, 100) && outcome(child) == 3);
}

CASE(exec_releases_the_vfork_parent)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = vfork();
    if (child == 0) {
        dup2(ends[0], 40);
        execl(self, self, "--role", "wait_for_input", NULL);
        _exit(1);
    }
    FAILS(close(40), EBADF); /* descriptors are not shared */
    CHECK(write(ends[1], "x", 1) == 1 && outcome(child) == 42);
}

CASE(death_releases_the_vfork_parent)
{
    pid_t child = vfork();
    if (child == 0) {
        poke(NULL, 1);
        _exit(1);
    }
    CHECK(outcome(child) == -SIGSEGV);
}
/* NOLINTEND(clang-analyzer-unix.Vfork) */

CASE(system_and_popen)
{
    char line[16];
    int status = system("exit 3");
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 3);
    FILE *output = popen("echo one two", "r");
    CHECK(output && fgets(line, sizeof line, output) && strcmp(line, "one two\n") == 0);
    CHECK(pclose(output) == 0);
}
