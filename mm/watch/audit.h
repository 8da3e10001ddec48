/* audit=on: checks that the memory system's records all agree.
 *
 * They must agree whenever any thread sleeps, and so at every timer tick.  A
 * failure panics, and names the invariant, the frame and the process. */
#pragma once

#include "kernel/lib/base.h"

struct addrspace;

/* Checks everything.  Never sleeps. */
void audit_all(void);

/* Does so as often as it can without taking more than a twentieth of the time. */
void audit_tick(void);

/* Just before the program in SPACE goes on: was the TLB told of each change to the entries that
 * are watched?  A fault offers its page to be one of those.  Neither sleeps. */
void audit_tlb(const struct addrspace *space);
void audit_tlb_watch(const struct addrspace *space, vaddr_t address);
