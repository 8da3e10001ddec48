/* What the calls about processes, time and limits take and give.  Times are in nanoseconds. */
#pragma once

#include <stdint.h>

#define WNOHANG   1
#define WUNTRACED 2

#define RUSAGE_SELF     0
#define RUSAGE_CHILDREN (-1)

#define RLIMIT_DATA    2
#define RLIMIT_STACK   3
#define RLIMIT_CORE    4
#define RLIMIT_NPROC   6
#define RLIMIT_NOFILE  7
#define RLIMIT_MEMLOCK 8
#define RLIMIT_AS      9
#define RLIM_INFINITY  0xFFFFFFFFul

#define QUIRE_PROCESSES_MAX 256
#define QUIRE_FILES_MAX     256
#define QUIRE_ARGUMENTS_MAX 131072

enum { QUIRE_CLOCK_DATE, QUIRE_CLOCK_UPTIME, QUIRE_CLOCK_CPU, QUIRE_CLOCK_THREAD_CPU };

struct quire_usage {
    uint64_t user_ns, system_ns;
    uint32_t faults_minor, faults_major;
    uint32_t resident_peak; /* in pages */
};

struct quire_timer {
    uint64_t left_ns, interval_ns;
};

struct rlimit {
    unsigned long rlim_cur, rlim_max;
};
