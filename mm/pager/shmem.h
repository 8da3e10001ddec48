/* Shared anonymous memory: MAP_SHARED | MAP_ANONYMOUS, and shmget().
 *
 * A private page's slot is kept in its page-table entry.  That will not do for
 * a shared page, whose sharers must all find the same copy.  So it belongs to
 * an object, which holds each page in a frame, or in a slot, or, if nobody has
 * written to it yet, nowhere.  The slots are kept in a two-level table, whose
 * parts are made on demand, as a page table's are. */
#pragma once

#include "mm/frame/cache.h"

struct shmem {
    struct object object;
    struct list link;
    struct shmem **listed_at; /* a pointer that is cleared when the object dies */
    uint32_t kernel_bytes;    /* that this and its tables take */
    bool is_counted;          /* a mark for whoever adds up a process's memory */
    slot_t *slot_tables[];    /* each a page of slot numbers, or less, or NULL */
};

extern struct list all_shmem;

/* NULL if OBJECT is NULL, or of another kind. */
static inline struct shmem *shmem_of(struct object *object)
{
    return object && object->pager->slot_of ? CONTAINER(object, struct shmem, object) : NULL;
}

/* Returns an object of zeros that has one reference, or NULL.  May sleep. */
struct shmem *shmem_create(uint32_t page_count);

/* The record of the next page from *INDEX up to END that has a slot, or NULL.
 * Moves *INDEX past that page. */
slot_t *shmem_next_slot(struct object *object, uint32_t *index, uint32_t end);

/* How many of the pages from FIRST up to END are in swap only. */
uint32_t shmem_count_swapped(struct object *object, uint32_t first, uint32_t end);
