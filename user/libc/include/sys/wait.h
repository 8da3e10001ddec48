#pragma once

#include <kernel/abi/process.h>
#include <signal.h>
#include <sys/types.h>

#define WEXITSTATUS(status) ((status) >> 8 & 0xFF)
#define WSTOPSIG(status)    WEXITSTATUS(status)
#define WTERMSIG(status)    ((status) & 0x7F)
#define WCOREDUMP(status)   ((status) & 0x80)
#define WIFEXITED(status)   (WTERMSIG(status) == 0)
#define WIFSTOPPED(status)  (WTERMSIG(status) == 0x7F)
#define WIFSIGNALED(status) (WTERMSIG(status) % 0x7F != 0)

struct rusage;

pid_t wait(int *status);
pid_t waitpid(pid_t pid, int *status, int flags);
pid_t wait4(pid_t pid, int *status, int flags, struct rusage *usage);
