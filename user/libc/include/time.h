#pragma once

#include_next <time.h>

#if __POSIX_VISIBLE
#ifndef CLOCK_MONOTONIC_RAW /* newlib keeps these for _GNU_SOURCE, and Linux does not */
#define CLOCK_REALTIME_COARSE  ((clockid_t)0)
#define CLOCK_MONOTONIC_RAW    ((clockid_t)5)
#define CLOCK_MONOTONIC_COARSE ((clockid_t)6)
#define CLOCK_BOOTTIME         ((clockid_t)7)
#endif

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left);
#endif

#if __ISO_C_VISIBLE >= 2011
#define TIME_UTC 1

int timespec_get(struct timespec *time, int base);
#endif
