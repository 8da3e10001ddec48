/* Signals.  Sending one only marks it pending.  The process itself acts on it,
 * on its way back to user mode, when it holds nothing in the kernel. */
#pragma once

#include "kernel/abi/signal.h"
#include "kernel/cpu.h"
#include "mm/load/load.h"

#define HANDLER_DEFAULT ((void (*)(int))0)
#define HANDLER_IGNORE  ((void (*)(int))1)

struct signal {
    uint8_t number, code;
    int16_t sender;
    uint32_t detail; /* a fault's address, or a child's status */
};

struct signals {
    struct { /* what a child inherits */
        struct sigaction actions[NSIG];
        uint32_t blocked;
        stack_t stack; /* from sigaltstack(); its size is 0 if there is none */
    } settings;
    uint32_t pending;
    int fatal; /* the signal that is ending it */
    struct signal details[NSIG];
    bool suspending;     /* in sigsuspend()... */
    uint32_t mask_after; /* ...after which this mask comes back */
};

struct process;

/* Never sleeps, so interrupt handlers may call these. */
void signal_send(struct process *process, struct signal signal);
int signal_send_to(int pid, struct signal signal); /* PID as for kill() */

/* Does PID, as kill() and wait() read it, cover PROCESS? */
bool signal_targets(int pid, const struct process *process);

/* The rest is about the running process. */
void signal_set_blocked(uint32_t mask);
void signal_set_action(int number, const struct sigaction *action);
void signal_reset_for_exec(void);
bool signal_has_handler(int number); /* and is not blocked */
bool signal_on_own_stack(vaddr_t esp);

/* sleep_interruptibly(), with a reason that load control can see. */
int signal_sleep(struct list *queue, enum waiting reason);

/* Acts on pending signals: may end the process, or aim FRAME at a handler.
 * CALL is the system call that a signal has interrupted, or 0. */
void signal_deliver(struct trap_frame *frame, uint32_t call);

/* Back from a handler: restores FRAME from the user's stack. */
void signal_return(struct trap_frame *frame);
