/* Frame allocation: how the frames are divided between processes.
 *
 *   global         there are no shares, and a victim may be anybody's
 *   equal          fixed shares, all the same
 *   proportional   fixed shares, by the size of each address space
 *   ws             a share follows the process's working set
 *   pff            a share grows while its fault rate is high, and shrinks while it is low
 *
 * A process at its share replaces its own pages.  Variable shares bind only
 * once frames are scarce.  A frame is charged to a process only while that process
 * alone maps it.  Shared frames are common ground, which local replacement
 * leaves alone, since evicting one would cost a neighbour a fault. */
#pragma once

#include "mm/fault.h"

void share_init(void);

/* The frames that are there to be divided. */
uint32_t share_total(void);

/* Works the shares out afresh.  Never sleeps. */
void share_divide(void);

/* How many frames SPACE must have if it is not to thrash, as far as it may have them. */
uint32_t share_demand(const struct addrspace *space);

/* Before FAULT takes a frame: evicts some of its own process's pages if that
 * is at its share.  May sleep. */
void share_enforce(const struct fault *fault);
