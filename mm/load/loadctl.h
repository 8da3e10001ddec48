/* Load control: the cure for thrashing.
 *
 * When the working sets of the processes that want to run do not fit, they all
 * wait for the disk and none gets on.  So one is suspended and swapped out, and
 * the rest run at full speed.  It is resumed when it fits again, which is at
 * once if those that run should wait for it, or else when it has waited a turn.
 * A small process, such as the shell, is never suspended. */
#pragma once

#include "mm/load/load.h"

/* Decides who is to be suspended and who resumed.  Never sleeps. */
void loadctl_tick(uint32_t now_ms);

/* Called on the way back to a program whose SPACE is suspended.  Swaps it out,
 * and sleeps until it is resumed or has a signal to attend to. */
void loadctl_obey(struct addrspace *space);
