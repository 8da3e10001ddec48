/* An address space: regions that say what belongs where, and a page table.
 *
 *   0xC0000000  +-----------+  the kernel, which programs cannot touch
 *               |   stack   |  grows down, on faults
 *   0xB8000000  +-----------+  or lower, if RLIMIT_STACK needs more room
 *               |   mmap()  |  placed from the top down
 *               |    ...    |
 *               |   heap    |  grows up, by brk()
 *               | text, data|  private mappings of the executable
 *   0x00010000  +-----------+  never mapped, so that null pointers fault
 *
 * The threads of a process share its space, and one lock keeps them in order.
 * Faults share the lock, so many can wait for the disk at once.  Whatever changes
 * regions or frees tables, such as munmap(), takes it alone, and so does fork().
 * A fault's region and table therefore stay while it sleeps.  Its entry may not:
 * eviction can empty that, and another fault can fill it.  So it looks again.
 * A fault may itself make a stack longer, since that takes nothing from another. */
#pragma once

#include "kernel/abi/mman.h"
#include "kernel/lib/sleep.h"
#include "mm/pager/prefetch.h"
#include "mm/space/pagetable.h"
#include "mm/space/region_tree.h"

#define USER_START 0x00010000u
#define MMAP_END   0xB8000000u
#define USER_END   KERNEL_BASE

enum { REGIONS_MAX = 65530 };
enum { STACK_GUARD = 16 * PAGE_SIZE }; /* is kept free below a stack, to catch an overflow */

struct addrspace {
    struct pagetable tables;
    struct region *regions;
    uint32_t region_count;
    uint32_t size, locked, data; /* pages in all regions, in locked ones, and for RLIMIT_DATA */
    uint32_t large;              /* ...and in large pages */
    vaddr_t heap_start, heap_end;
    bool lock_future;       /* new regions are locked */
    int users;              /* processes: more than one only during vfork() */
    uint32_t first_page_id; /* of its private pages: see coremap.h */
    struct list link;
    struct reader reader; /* how prefetching has served it */
    struct {
        uint32_t claims;   /* threads that have the space alone, or want to */
        bool is_alone;     /* one of them has */
        struct mutex turn; /* held by that thread, or by the one that is next */
        uint32_t sharers;
        struct list drained; /* where that thread waits for the sharers to leave */
    } lock;

    /* Ordinarily all false.  Whoever hears event_space_made() may set them. */
    bool hides_pages;  /* resident entries are kept invalid, so that references fault */
    bool maps_singly;  /* a fault maps its own page, and none of the neighbours */
    bool loaded_whole; /* every region is locked for good, whatever the limits say */

    /* The records of mm/load/ and mm/watch/.  The core never looks inside. */
    struct load *load;
    struct watch *watch;
};

extern struct list all_spaces;

#define for_each_space(space) list_for_each (struct addrspace, space, &all_spaces, link)

/* Visits the regions that overlap FROM..TO, in order. */
#define for_each_region(each, space, from, to)                                                     \
    for (struct region *each = region_tree_find((space)->regions, from); /* NOLINT: declares */    \
         (each) && (each)->start < (to); (each) = region_tree_find((space)->regions, (each)->end))

/* The same for the process's own calls.  It may sleep between regions: see pagetable_pace(). */
#define walk_regions(each, space, from, to)                                                        \
    for (struct region *each = region_tree_find((space)->regions, from); /* NOLINT: declares */    \
         (each) && (each)->start < (to); (each) = region_after(space, each))

static inline struct region *region_after(struct addrspace *space, const struct region *region)
{
    pagetable_pace(&space->tables, STEPS_PER_SEARCH);
    return region_tree_find(space->regions, region->end);
}

/* These may sleep.  The first two return NULL if the kernel has no memory. */
struct addrspace *addrspace_create(void);
struct addrspace *addrspace_copy(struct addrspace *parent); /* copy-on-write */
void addrspace_put(struct addrspace *space);                /* the last user destroys it */

/* Taking the lock may sleep.  First come, first served, but that an instruction's retries pass
 * those who still wait.  A holder must not touch user memory. */
void addrspace_lock_shared(struct addrspace *space);
void addrspace_unlock_shared(struct addrspace *space);
void addrspace_lock_alone(struct addrspace *space);
void addrspace_unlock_alone(struct addrspace *space);

/* What CR3 must hold for a thread to run in SPACE. */
static inline paddr_t addrspace_directory(const struct addrspace *space)
{
    return kernel_to_paddr(space->tables.directory);
}

/* OBJECT has shrunk: drops the private copies of its lost pages, everywhere. */
void addrspace_truncate_copies(const struct object *object);
