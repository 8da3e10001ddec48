/* The guarantee that an instruction finishes.
 *
 * One instruction can need six pages at once.  With few frames, or a policy such
 * as LFU, fetching the last may always evict the first, and it would fault for
 * ever.  So a process that keeps faulting without moving on takes a token.
 * While it has the token, the pages that it faults in are locked.  There is
 * only one token, so these locks can never use up the frames.
 *
 * Only progress_fault() and progress_stall() may sleep, while another has the token. */
#pragma once

#include "mm/space/addrspace.h"

/* Report a page fault, and an interrupt.  SIGNATURE is a hash of the
 * registers: while it stays the same, the same instruction is being retried. */
void progress_fault(struct addrspace *space, uint32_t signature);
void progress_interrupt(struct addrspace *space, uint32_t signature);

/* The fault handler has had to look again. */
void progress_stall(struct addrspace *space);

/* FRAME has just been mapped for the current instruction. */
void progress_keep(const struct addrspace *space, struct frame *frame);

void progress_release(struct addrspace *space);

/* How many of FRAME's locks are the token's. */
uint32_t progress_locks_on(const struct frame *frame);
