/* Defining, resizing, splitting, merging and removing the regions of an address space.
 *
 * A call such as mprotect() works on whole regions: it splits them at the ends
 * of its range, changes those inside, and merges what has become alike.
 *
 *     [      rw      ]   ->   [ rw ][  r  ][ rw ]   ->   [      rw      ]
 *
 * Whatever allocates or frees a region may sleep. */
#pragma once

#include "mm/space/addrspace.h"

/* The region that holds ADDRESS, or NULL. */
static inline struct region *region_find(const struct addrspace *space, vaddr_t address)
{
    struct region *region = region_tree_find(space->regions, address);
    return region && region->start <= address ? region : NULL;
}

bool range_is_free(const struct addrspace *space, vaddr_t start, vaddr_t end);
bool range_is_mapped(const struct addrspace *space, vaddr_t start, vaddr_t end);

/* A free place for SIZE bytes, at HINT if that will do; 0 if there is none. */
vaddr_t range_find_room(const struct addrspace *space, vaddr_t hint, uint32_t size);

/* Adds a copy of MODEL, in place of whatever was mapped there.  Gives -ENOMEM,
 * or -EAGAIN if it cannot be locked, and then nothing is lost. */
int region_define(struct addrspace *space, const struct region *model);

/* For fork(): the same in a free place, and even if the process is past its limits. */
int region_inherit(struct addrspace *space, const struct region *model);

/* Moves the start of a stack down to START. */
int region_grow_down(struct addrspace *space, struct region *region, vaddr_t start);

/* Also frees the tables that no region needs any more.  Fails only if it must split a region. */
int range_unmap(struct addrspace *space, vaddr_t start, vaddr_t end);

/* Makes START and END boundaries between regions; and undoes what is needless. */
int range_split(struct addrspace *space, vaddr_t start, vaddr_t end);
void range_merge(struct addrspace *space, vaddr_t start, vaddr_t end);

/* May SPACE lock COUNT more pages? */
bool region_may_lock(const struct addrspace *space, uint32_t count);
void region_set_locked(struct addrspace *space, struct region *region, bool locked);

/* What REGION allows an entry that maps FRAME, short of a fault. */
pte_t region_rights(const struct region *region, const struct frame *frame);

/* Are its entries kept invalid, so that every reference faults? */
bool region_hides_pages(const struct addrspace *space, const struct region *region);

/* Brings the entries of REGION into line with a change to it. */
void region_refresh_entries(struct addrspace *space, const struct region *region);

/* Empties the entries from START to END.  Never sleeps. */
void region_clear_entries(struct addrspace *space, vaddr_t start, vaddr_t end);

/* Which page would a fault at ADDRESS fetch?  False if it is resident, or zeros. */
bool region_key_at(const struct addrspace *space, const struct region *region, vaddr_t address,
                   struct page_key *key);

/* Part of a region as something to prefetch, by virtual page number. */
struct region_source {
    struct page_source source;
    const struct addrspace *space;
    const struct region *region;
};

struct region_source region_source(const struct addrspace *space, const struct region *region,
                                   vaddr_t start, vaddr_t end);
