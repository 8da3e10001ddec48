/* Defining, resizing, splitting, merging and removing the regions of an address space.
 *
 * A call such as mprotect() works on whole regions: it splits them at the ends
 * of its range, changes those inside, and merges what has become alike.
 *
 *     [      rw      ]   ->   [ rw ][  r  ][ rw ]   ->   [      rw      ]
 *
 * Whatever is given a space that is not const may sleep, apart from region_grow().
 * It may need memory, or have so far to go that it lets others run. */
#pragma once

#include "mm/space/addrspace.h"

/* The region that holds ADDRESS, or NULL. */
static inline struct region *region_find(const struct addrspace *space, vaddr_t address)
{
    struct region *region = region_tree_find(space->regions, address);
    return region && region->start <= address ? region : NULL;
}

static inline bool region_is_private_writable(const struct region *region)
{
    return region->prot & PROT_WRITE && !(region->flags & REGION_SHARED);
}

/* Do SIZE bytes from START end within user space? */
static inline bool range_fits(vaddr_t start, uint32_t size)
{
    return start <= USER_END && size <= USER_END - start;
}

bool range_is_free(const struct addrspace *space, vaddr_t start, vaddr_t end);

/* Is it free, and out of the way of any stack above it? */
bool range_has_room(const struct addrspace *space, vaddr_t start, vaddr_t end);

/* The first address from START on that is not mapped, or else END. */
vaddr_t range_first_hole(struct addrspace *space, vaddr_t start, vaddr_t end);

/* How many of the pages are in regions that have all of FLAGS? */
uint32_t range_count_pages(struct addrspace *space, vaddr_t start, vaddr_t end, int flags);

/* A free place for SIZE bytes, at HINT if that will do; 0 if there is none. */
vaddr_t range_find_room(struct addrspace *space, vaddr_t hint, uint32_t size);

/* Adds a copy of MODEL, in place of whatever was mapped there.  Gives -ENOMEM, or
 * -EAGAIN if it cannot be locked.  The other limits are for the caller to check. */
int region_define(struct addrspace *space, const struct region *model);

/* Replaces REGION with a copy of MODEL, which lies in a free place and is no
 * shorter.  The entries go along.  On an error nothing has changed. */
int region_move(struct addrspace *space, struct region *region, const struct region *model);

/* Moves the bounds of REGION outwards, over free addresses, if the limits allow. */
int region_grow(struct addrspace *space, struct region *region, vaddr_t start, vaddr_t end);

/* Gives REGION other rights or flags, and brings its entries into line. */
void region_change(struct addrspace *space, struct region *region, int prot, int flags);

/* Also frees the tables that no region needs any more.  Fails only if it must split a region. */
int range_unmap(struct addrspace *space, vaddr_t start, vaddr_t end);

/* Makes START and END boundaries between regions; and undoes what is needless. */
int range_split(struct addrspace *space, vaddr_t start, vaddr_t end);
void range_merge(struct addrspace *space, vaddr_t start, vaddr_t end);

/* May SPACE lock COUNT more pages?  Or have COUNT more that are like those of REGION? */
bool region_may_lock(const struct addrspace *space, uint32_t count);
bool region_may_add(const struct addrspace *space, const struct region *region, uint32_t count);

/* The same two questions, answered by 0 or an error. */
int region_check_lock(const struct addrspace *space, const struct region *region, uint32_t count);
int region_check_growth(const struct addrspace *space, const struct region *region, uint32_t count);

/* Does RLIMIT_DATA let REGION have the rights PROT? */
bool region_may_become(const struct addrspace *space, const struct region *region, int prot);

/* What REGION allows an entry that maps FRAME and now holds PTE, short of a fault. */
pte_t region_rights(const struct region *region, const struct frame *frame, pte_t pte);

/* Are its entries kept invalid, so that every reference faults? */
bool region_hides_pages(const struct addrspace *space, const struct region *region);

/* Empties the entries from START to END. */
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
