/* What the memory system calls do to a range of addresses.
 *
 * START and END are multiples of the page size, within user space.  Errors are
 * those of the calls.  All of these may sleep, so the caller holds the space's
 * lock: alone, for those that change regions. */
#pragma once

#include "mm/space/addrspace.h"

/* mmap().  FLAGS says how to place MODEL, whose start is the hint, and whether
 * to reserve and populate it.  On success MODEL says where it went. */
int mapping_create(struct addrspace *space, struct region *model, uint32_t size, int flags);

/* Would a request for SIZE bytes be hopeless, even with all of memory and swap? */
bool mapping_is_too_large(uint32_t size);

int mapping_set_break(struct addrspace *space, vaddr_t end);
int mapping_protect(struct addrspace *space, vaddr_t start, vaddr_t end, int prot);
int mapping_advise(struct addrspace *space, vaddr_t start, vaddr_t end, int advice);

/* These three pass over the unmapped parts of the range. */
int mapping_lock(struct addrspace *space, vaddr_t start, vaddr_t end, bool lock);

/* Takes, ahead of time, every fault that the range could cause. */
int mapping_populate(struct addrspace *space, vaddr_t start, vaddr_t end);

/* Evicts the pages that only SPACE maps.  They may still be leaving on return. */
void mapping_page_out(struct addrspace *space, vaddr_t start, vaddr_t end);

/* Could the page at ADDRESS, which is mapped, be used without a disk read?  Never sleeps. */
bool mapping_is_in_core(const struct addrspace *space, vaddr_t address);

/* Where a region's pages are.  Never sleeps. */
struct census {
    uint32_t resident, swapped;
};

struct census mapping_census(const struct addrspace *space, const struct region *region);
