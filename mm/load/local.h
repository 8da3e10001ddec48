/* Local replacement: a process that must give up a frame chooses among its own.
 *
 * So each space has a pool of its own, with its own hand or queues, for the
 * pages that it alone maps.  The pool starts small, and is exchanged for one of
 * twice the size as the process grows. */
#pragma once

#include "mm/load/load.h"

/* Sees that SPACE's pool has room for its pages, and for the next.  May sleep.
 * If the kernel has no memory for that, the excess is kept in the common pool. */
void local_make_room(struct addrspace *space);

/* Evicts up to COUNT of SPACE's own pages, and returns how many.  May sleep. */
int local_evict(const struct addrspace *space, int count);

/* The CPU has worked for MS more milliseconds. */
void local_advance(uint32_t ms);

/* Frees the pool of SPACE, which has no pages left. */
void local_end(struct addrspace *space);
