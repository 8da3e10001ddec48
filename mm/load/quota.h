/* Frame allocation: how the frames are divided between processes.
 *
 *   global         there are no quotas, and a victim may be anybody's
 *   equal          fixed quotas, all the same
 *   proportional   fixed quotas, by the size of each address space
 *   ws             a quota follows the process's working set
 *   pff            a quota grows while its fault rate is high, and shrinks while it is low
 *
 * A process at its quota replaces its own pages.  Variable quotas bind only
 * once frames are scarce.  A frame is charged to a process only while that process
 * alone maps it.  Shared frames are common ground, which local replacement
 * leaves alone, since evicting one would cost a neighbour a fault.
 *
 * If the variable quotas come to too much, ws scales them all down, and pff
 * cuts that of the process with the lowest fault rate. */
#pragma once

#include "mm/fault.h"
#include "mm/load/load.h"

/* The frames that are there to be divided. */
uint32_t quota_total(void);

/* Works the quotas out afresh.  Never sleeps. */
void quota_divide(void);

/* How many frames SPACE must have if it is not to thrash, as far as it may have them. */
uint32_t quota_demand(const struct addrspace *space);

/* Before FAULT takes a frame: evicts some of its own process's pages if that
 * is at its quota.  May sleep. */
void quota_enforce(const struct fault *fault);

/* Frames are short all round: evicts up to COUNT pages, and returns how many.
 * They come from a process that is over its quota; or else from the cached pages
 * that nobody maps; or else from the fullest process or the shared pages,
 * whichever has more.  May sleep. */
int quota_reclaim(int count);
