/* The guarantee that an instruction finishes.
 *
 * One instruction can need six pages at once.  With few frames, or a policy such
 * as LFU, fetching the last may always evict the first, and it would fault for
 * ever.  So a thread that keeps faulting without moving on is favoured: the
 * pages that it faults in are locked until the instruction is over.  Only one
 * thread is favoured at a time, so these locks can never use up the frames.
 *
 * Only progress_fault() and progress_stall() may sleep, while another is favoured. */
#pragma once

#include "mm/frame/coremap.h"

/* Report a page fault, and an interrupt.  REGISTERS is a hash of the program's
 * registers: while it stays the same, the same instruction is being retried. */
void progress_fault(uint32_t registers);
void progress_interrupt(uint32_t registers);

/* The fault handler has had to look again. */
void progress_stall(void);

/* Has the running thread's instruction been tried before? */
bool progress_is_retry(void);

/* FRAME has just been mapped for the current instruction. */
void progress_keep(struct frame *frame);

/* The running thread's instruction is over, or will not be tried again for a while. */
void progress_release(void);

/* How many of FRAME's locks were taken here. */
uint32_t progress_locks_on(const struct frame *frame);
