/* Load control: the cure for thrashing.
 *
 * When the working sets of the processes that want to run do not fit, they all
 * wait for the disk and none gets on.  So one is suspended and swapped out, and
 * the rest run at full speed.  It is resumed when it fits again, which is at
 * once if those that run should wait for it, or else when it has waited a turn.
 * A small process, such as the shell, is never suspended.
 *
 * Large working sets alone are no proof of thrashing: a process that reads a long
 * file once has one.  The proof is refaults, which are faults on pages that were
 * evicted while they were in their process's working set. */
#pragma once

#include "mm/fault.h"
#include "mm/load/load.h"

/* While the working sets seem not to fit, it wants to hear of each fault beforehand. */
extern bool loadctl_is_alert;
void loadctl_note_fault(const struct fault *fault);

/* Decides who is to be suspended and who resumed.  Never sleeps. */
void loadctl_tick(uint32_t now_ms);

/* Called on the way back to a program whose SPACE is suspended, or must swap.  If it is
 * suspended, swaps it out, and sleeps until it is resumed or has a signal to attend to.
 * Once it may run, swaps its working set in. */
void loadctl_obey(struct addrspace *space);
