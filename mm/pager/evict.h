/* Eviction: taking a page away from everyone who maps it.
 *
 *   1. Choose victims: ask the policy, or name them.
 *   2. Give each dirty victim that goes to swap a fresh slot.
 *   3. Follow the reverse map, and make each entry swapped or empty.
 *   4. Write the dirty ones.  A clean page is never written.
 *
 * Step 3 leaves in each entry what the next fault will need:
 *
 *   a private page that has a slot       the slot's number
 *   a private page never written to      nothing, since it can be zero-filled again
 *   a page of a file or shared memory    nothing, since the region names the object
 *
 * Steps 1 to 3 do not sleep, so nothing can change between them.  Step 4 may,
 * and only queues the writes: a victim stays PAGE_LEAVING until its own is done.
 *
 * Where a page is put decides what can be prefetched with it.  So the pages of a
 * batch get consecutive slots, in the order of their addresses.  And a victim's
 * idle neighbours are written with it, though they stay in memory for now. */
#pragma once

#include "mm/frame/rmap.h"

enum { EVICT_BATCH_MAX = 128 };

/* Is FRAME an active page that could be evicted now? */
bool evict_is_possible(struct frame *frame);

/* Evicts up to COUNT pages of the policy's choice from POOL, and returns how many. */
int evict_by_policy(struct pool *pool, int count);

/* Evicts those of FRAMES that it can, and frees their frames as soon as it can. */
void evict_frames(struct frame **frames, int count);

/* Writes FRAME if it is dirty, but leaves it where it is. */
void evict_write_but_keep(struct frame *frame);
