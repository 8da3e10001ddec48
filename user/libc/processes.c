/* Making processes, running programs, and waiting for them. */
#define _GNU_SOURCE
#include "user/libc/call.h"

#include <alloca.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/reboot.h>
#include <sys/wait.h>
#include <unistd.h>

/* In threads/pthread.c, which is linked only if the program uses threads. */
__attribute__((weak)) pid_t __quire_fork_with_threads(void);

pid_t fork(void)
{
    return __quire_fork_with_threads ? __quire_fork_with_threads() : CALL(fork);
}

pid_t gettid(void)
{
    return CALL(thread_id);
}

pid_t getpid(void)
{
    return CALL(getpid);
}

pid_t getppid(void)
{
    return CALL(getppid);
}

int setpgid(pid_t pid, pid_t group)
{
    return CALL(setpgid, pid, group);
}

pid_t getpgid(pid_t pid)
{
    return CALL(getpgid, pid);
}

pid_t getpgrp(void)
{
    return getpgid(0);
}

int setpgrp(void)
{
    return setpgid(0, 0);
}

int sched_yield(void)
{
    return CALL(sched_yield);
}

int reboot(int how)
{
    return how == RB_POWER_OFF ? CALL(poweroff) : fail_with(EINVAL);
}

pid_t waitpid(pid_t pid, int *status, int flags)
{
    return CALL(wait4, pid, status, flags);
}

pid_t wait(int *status)
{
    return waitpid(-1, status, 0);
}

/* ---- The exec family ---- */

int execve(const char *path, char *const argv[], char *const envp[])
{
    return CALL(execve, path, argv, envp);
}

int execv(const char *path, char *const argv[])
{
    return execve(path, argv, environ);
}

int execvp(const char *name, char *const argv[])
{
    if (!*name || strchr(name, '/'))
        return execv(name, argv);
    const char *search = getenv("PATH");
    int error = ENOENT;
    for (const char *at = search ? search : "/bin";; at++) {
        char path[PATH_MAX];
        size_t length = strcspn(at, ":");
        if (length + strlen(name) + 2 <= sizeof path) {
            memcpy(path, at, length);
            path[length] = '/';
            strcpy(path + length + (length > 0), name);
            execv(path, argv);
            if (errno != ENOENT && errno != ENOTDIR)
                error = errno;
        }
        at += length;
        if (!*at || (error != ENOENT && error != EACCES))
            return fail_with(error);
    }
}

enum list_form { WITH_PATH, WITH_SEARCH, WITH_ENVIRONMENT };

static int exec_list(enum list_form form, const char *name, const char *first, va_list rest)
{
    va_list counting;
    va_copy(counting, rest);
    int count = 0;
    for (const char *word = first; word; word = va_arg(counting, char *))
        count++;
    va_end(counting);

    char **argv = alloca((count + 1) * sizeof *argv);
    argv[0] = (char *)first;
    for (int i = 1; i <= count; i++)
        argv[i] = va_arg(rest, char *);
    if (form == WITH_SEARCH)
        return execvp(name, argv);
    return execve(name, argv, form == WITH_ENVIRONMENT ? va_arg(rest, char **) : environ);
}

#define DEFINE_EXEC_LIST(function, form)                                                           \
    int function(const char *name, const char *first, ...)                                         \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, first);                                                                     \
        int result = exec_list(form, name, first, rest);                                           \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }

DEFINE_EXEC_LIST(execl, WITH_PATH)
DEFINE_EXEC_LIST(execlp, WITH_SEARCH)
DEFINE_EXEC_LIST(execle, WITH_ENVIRONMENT)

/* ---- Commands for the shell ---- */

static _Noreturn void become_shell(const char *command)
{
    execl("/bin/sh", "sh", "-c", command, (char *)NULL);
    _exit(127);
}

static int status_of(pid_t child)
{
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return status;
}

int system(const char *command)
{
    if (!command)
        return access("/bin/sh", X_OK) == 0;
    pid_t child = CALL(fork);
    if (child == 0)
        become_shell(command);
    return child < 0 ? -1 : status_of(child);
}

static pid_t child_by_fd[QUIRE_FILES_MAX];

FILE *popen(const char *command, const char *mode)
{
    int ends[2], ours = *mode == 'w', theirs = !ours;
    if (pipe(ends) != 0)
        return NULL;
    fcntl(ends[ours], F_SETFD, FD_CLOEXEC);
    pid_t child = CALL(fork);
    if (child == 0) {
        if (ends[theirs] != theirs) {
            dup2(ends[theirs], theirs);
            close(ends[theirs]);
        }
        become_shell(command);
    }
    close(ends[theirs]);
    child_by_fd[ends[ours]] = child;
    FILE *stream = child > 0 ? fdopen(ends[ours], ours ? "w" : "r") : NULL;
    if (!stream)
        close(ends[ours]);
    return stream;
}

int pclose(FILE *stream)
{
    pid_t child = child_by_fd[fileno(stream)];
    fclose(stream);
    return status_of(child);
}
