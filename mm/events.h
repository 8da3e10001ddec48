/* What the core of mm/ tells the rest.
 *
 * The features in load/ and watch/ divide the frames, narrate faults, check
 * invariants and so on.  The core knows none of them.  It only calls these
 * functions as things happen, and mm/watch/events.c passes each on to whoever
 * cares.  With the features off none of them does anything, so on a first
 * reading, step over every event_ call. */
#pragma once

#include "kernel/lib/base.h"

struct addrspace;
struct fault;
struct frame;

/* Once, before the first page is given a frame. */
void event_paging_starts(void);
void event_tick(uint32_t now_ms, uint32_t busy_ms); /* as for vm_tick() */

/* event_space_made() may sleep, and fails if the kernel has no memory. */
int event_space_made(struct addrspace *space);
void event_space_ends(struct addrspace *space);

void event_fault_served(struct fault *fault); /* may sleep */

/* FRAME's page is about to leave, and is still mapped. */
void event_page_evicted(const struct frame *frame, bool dirty, bool by_policy);

/* ---- Two at which a feature may step in.  Both may sleep. ---- */

/* It may first evict a page of the faulting process.  If it gives an error, so does the fault. */
int event_fault_begins(struct fault *fault);

/* COUNT pages must leave, and it may choose whose.  Returns how many it has
 * evicted; if none, the policy chooses among them all. */
int event_frames_are_short(int count);
