/* An address space: regions that say what belongs where, and a page table.
 *
 *   0xC0000000  +-----------+  the kernel, which programs cannot touch
 *               |   stack   |  grows down, on faults
 *   0xB8000000  +-----------+
 *               |   mmap()  |  placed from the top down
 *               |    ...    |
 *               |   heap    |  grows up, by brk()
 *               | text, data|  private mappings of the executable
 *   0x00010000  +-----------+  never mapped, so that null pointers fault
 *
 * Only the process that runs in a space changes its regions, so a region stays
 * as it is while that process sleeps.  Other threads do change its entries, but
 * only ever to take a page, or the right to write it, away. */
#pragma once

#include "kernel/abi/mman.h"
#include "mm/pager/prefetch.h"
#include "mm/space/pagetable.h"
#include "mm/space/region_tree.h"

#define USER_START 0x00010000u
#define MMAP_END   0xB8000000u
#define USER_END   KERNEL_BASE

enum { REGIONS_MAX = 65530 };

/* What setrlimit() can bound, in bytes. */
enum { LIMIT_STACK, LIMIT_SIZE, LIMIT_LOCKED, LIMIT_COUNT };

struct limit {
    uint32_t soft, hard;
};

/* Why a space's process is not asking for the CPU, paging aside. */
enum waiting { NOT_WAITING, WAITING_FOR_EVENT, WAITING_FOR_CHILD, WAITING_FOR_FRAMES };

struct addrspace {
    struct pagetable tables;
    struct region *regions;
    uint32_t region_count;
    uint32_t size, locked; /* pages in all regions, and in locked ones */
    vaddr_t heap_start, heap_end;
    struct limit limits[LIMIT_COUNT];
    bool lock_future; /* new regions are locked */
    int users;        /* more than one only during vfork() */
    enum waiting waiting;
    uint32_t first_name; /* of its private pages: see struct frame */
    struct list link;

    struct streams streams;
    struct refs_pool *pool;
    struct {
        uint32_t signature, stalls;
    } progress;
    struct {
        vaddr_t pages[6];
        uint32_t next;
    } exact;
    struct {
        uint32_t last, window_start;
    } workset;
    struct {
        uint32_t frames, wanted;
        uint32_t faults, fault_rate, rated_at;
    } share;
    struct {
        bool suspended, yielded;
        uint32_t since;
    } load;
};

extern struct list all_spaces;

#define for_each_space(space) list_for_each (struct addrspace, space, &all_spaces, link)

/* Visits the regions that overlap FROM..TO, in order. */
#define for_each_region(each, space, from, to)                                                     \
    for (struct region *each = region_tree_find((space)->regions, from); /* NOLINT: declares */    \
         (each) && (each)->start < (to); (each) = region_tree_find((space)->regions, (each)->end))

/* These may sleep.  The first two return NULL if the kernel has no memory. */
struct addrspace *addrspace_create(const struct addrspace *limits_from);
struct addrspace *addrspace_copy(struct addrspace *parent); /* copy-on-write */
void addrspace_put(struct addrspace *space);                /* the last user destroys it */

static inline void addrspace_switch(struct addrspace *space)
{
    pagetable_load(&space->tables);
}

/* OBJECT has shrunk: drops the private copies of its lost pages, everywhere. */
void addrspace_truncate_copies(const struct object *object);
