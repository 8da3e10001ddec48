/* The memory system as a whole.  Its headers read best in this order:
 *
 *   the hardware, and the frames     pte.h coremap.h rmap.h pagetable.h
 *   what a program sees              region_tree.h addrspace.h region.h fault.h
 *   where a page is when not mapped  cache.h swap.h page.h object.h pageio.h shmem.h
 *   making room, and keeping ahead   policy.h replace.h evict.h pageout.h prefetch.h
 *   several processes                workset.h share.h loadctl.h progress.h
 *   the calls, and the kernel's own  mapping.h kmem.h kmap.h
 *   ways to watch                    exact.h refs.h explain.h audit.h */
#pragma once

#include "mm/space/addrspace.h"

/* The first comes before anything allocates.  The second comes once the disks
 * are known, and gives programs all that the kernel has not reserved by then. */
void vm_init_frames(const struct ram_range *ranges, int count);
void vm_init_paging(void);

/* Called at each timer tick.  The CPU has worked for BUSY_MS since the last. */
void vm_tick(uint32_t now_ms, uint32_t busy_ms);

/* Sleeps until no page is in transit. */
void vm_await_rest(void);

/* What is still in use, by the coremap and the slot map themselves. */
uint32_t vm_frames_in_use(void);
uint32_t vm_slots_in_use(void);
