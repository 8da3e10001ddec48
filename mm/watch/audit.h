/* audit=on: checks that the memory system's records all agree.
 *
 * They must agree whenever any thread sleeps, and so at every timer tick.  A
 * failure panics, and says what is wrong, with which frame and in which process. */
#pragma once

#include "kernel/lib/base.h"

struct addrspace;
struct frame;

/* Checks everything.  Never sleeps. */
void audit_all(void);

/* Does so now and then, so that it takes about a twentieth of the time. */
void audit_tick(void);

/* Fills FRAME, which is being freed, with rubbish, so that a later use of it shows. */
void audit_poison(const struct frame *frame);

/* Just before the program in SPACE goes on: was the TLB told of each change to the entries that
 * are watched?  A fault offers its page to be one of those.  Neither sleeps. */
void audit_tlb(const struct addrspace *space);
void audit_tlb_watch(const struct addrspace *space, vaddr_t address);
