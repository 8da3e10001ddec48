/* There is one CPU, number 0. */
#pragma once

#include <time.h>

int sched_yield(void);

#define CPU_SETSIZE 1024

typedef struct {
    unsigned long __bits[CPU_SETSIZE / 32];
} cpu_set_t;

#if __GNU_VISIBLE
#define __CPU_WORD(cpu, set) ((set)->__bits[(unsigned)(cpu) % CPU_SETSIZE / 32])
#define __CPU_BIT(cpu)       ((unsigned)(cpu) < CPU_SETSIZE ? 1ul << (unsigned)(cpu) % 32 : 0)

#define CPU_ZERO(set)       ((void)__builtin_memset(set, 0, sizeof(cpu_set_t)))
#define CPU_SET(cpu, set)   ((void)(__CPU_WORD(cpu, set) |= __CPU_BIT(cpu)))
#define CPU_CLR(cpu, set)   ((void)(__CPU_WORD(cpu, set) &= ~__CPU_BIT(cpu)))
#define CPU_ISSET(cpu, set) ((__CPU_WORD(cpu, set) & __CPU_BIT(cpu)) != 0)
#define CPU_EQUAL(a, b)     (__builtin_memcmp(a, b, sizeof(cpu_set_t)) == 0)
#define CPU_COUNT(set)      __quire_count_cpus(set)

int __quire_count_cpus(const cpu_set_t *set);
int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set);
int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set);
int sched_getcpu(void);
#endif
