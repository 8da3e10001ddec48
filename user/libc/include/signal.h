#pragma once

#include_next <signal.h>

#include <sys/_timespec.h>

#define SIGIOT  SIGABRT
#define SIGPOLL SIGIO

#if __POSIX_VISIBLE
int pthread_kill(pthread_t thread, int number);
int pthread_sigmask(int how, const sigset_t *set, sigset_t *old);
int sigwait(const sigset_t *set, int *number);
int sigwaitinfo(const sigset_t *set, siginfo_t *info);
int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *duration);
#endif
