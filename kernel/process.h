/* Processes: birth, death, and who is whose parent.
 *
 * Process 1 is the kernel's own first thread.  It starts the first program,
 * adopts orphans, and switches the machine off when that program has ended. */
#pragma once

#include "kernel/abi/process.h"
#include "kernel/fs/descriptors.h"
#include "kernel/lib/limit.h"
#include "kernel/signal.h"
#include "kernel/thread.h"

enum { LIMIT_COUNT = RLIMIT_AS + 1 };

struct process {
    struct thread thread;
    int pid, group;
    struct process *parent;
    struct list link;   /* in all_processes, oldest first */
    struct list events; /* it sleeps here for a child, a signal or the clock */

    enum { PROCESS_ALIVE, PROCESS_STOPPED, PROCESS_ZOMBIE } state;
    int status;          /* as wait() gives it */
    bool status_is_news; /* the parent has yet to collect it */
    int loan_depth;      /* how many vfork() calls have passed its address space on to it */
    bool yielded;        /* since the last tick */
    uint64_t wake_at_ns; /* 0, or the end of a nanosleep() */
    uint64_t alarm_at_ns, alarm_interval_ns;

    struct signals signals;
    struct descriptors files;
    struct node *directory, *program;
    uint32_t umask;
    struct rlimit limits[LIMIT_COUNT];

    struct quire_usage usage, children_usage; /* the times of USAGE are in THREAD */
    uint64_t ticked_cycles;
    uint32_t ticked_ms;
};

extern struct list all_processes;

#define for_each_process(each) list_for_each (struct process, each, &all_processes, link)

static inline struct process *current_process(void)
{
    return CONTAINER(current_thread, struct process, thread);
}

static inline struct addrspace *current_space(void)
{
    return current_thread->space;
}

/* Makes the running code process 1. */
void process_init(void);
struct process *process_find(int pid);

/* Makes a copy of the running process, which will call RUN in the kernel.  With
 * BORROW they share one address space.  Returns the child's pid.  May sleep. */
int process_fork(void (*run)(void), bool borrow);

/* The running process is done with its address space.  May sleep. */
void process_leave_space(struct addrspace *replacement);

/* STATUS is as wait() gives it. */
_Noreturn void process_exit(int status);

/* Tells the parent that the running process has stopped or ended. */
void process_notify_parent(int code, int detail);

/* wait4().  Returns a pid, or 0 under WNOHANG.  May sleep. */
int process_wait(int pid, int flags, int *status, struct quire_usage *usage);

struct quire_usage process_usage(const struct process *process);

/* Called at each timer tick: alarms, the ends of sleeps, and virtual time. */
void process_tick(uint64_t now_ns);
