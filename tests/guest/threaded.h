/* What the tests of threads and semaphores share. */
#pragma once

#include "check.h"

#include <pthread.h>
#include <sched.h>
#include <semaphore.h>

#define WORKER(name) static void *name(__attribute__((unused)) void *argument)

static inline pthread_t start(void *(*run)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, run, argument) == 0);
    return thread;
}

static inline intptr_t join(pthread_t thread)
{
    void *result;
    CHECK(pthread_join(thread, &result) == 0);
    return (intptr_t)result;
}

/* Runs CROWD threads, which are given their numbers, and returns the sum of their results. */
enum { CROWD = 6 };

static inline intptr_t crowd(void *(*run)(void *))
{
    pthread_t threads[CROWD];
    intptr_t sum = 0;
    for (intptr_t i = 0; i < CROWD; i++)
        threads[i] = start(run, (void *)i);
    squeeze();
    for (int i = 0; i < CROWD; i++)
        sum += join(threads[i]);
    return sum;
}

/* A time 20 ms from now. */
static inline const struct timespec *soon(clockid_t clock)
{
    static _Thread_local struct timespec time;
    CHECK(clock_gettime(clock, &time) == 0);
    time.tv_nsec += 20000000;
    time.tv_sec += time.tv_nsec / 1000000000;
    time.tv_nsec %= 1000000000;
    return &time;
}

static inline bool has_passed(clockid_t clock, const struct timespec *time)
{
    struct timespec now;
    CHECK(clock_gettime(clock, &now) == 0);
    return now.tv_sec > time->tv_sec ||
           (now.tv_sec == time->tv_sec && now.tv_nsec >= time->tv_nsec);
}

/* Gives the others time to fall asleep.  No result depends on it, but what is exercised does. */
static inline void let_others_sleep(void)
{
    usleep(20000);
    squeeze();
}
