/* Shared anonymous memory: MAP_SHARED | MAP_ANONYMOUS, and shmget().
 *
 * A private page's slot is kept in its page-table entry.  That will not do for
 * a shared page, whose sharers must all find the same copy.  So it belongs to
 * an object, which holds each page in a frame, or in a slot, or, if nobody has
 * written to it yet, nowhere. */
#pragma once

#include "mm/frame/cache.h"

struct shmem {
    struct object object;
    struct list link;
    struct shmem **listed_at; /* a pointer that is cleared when the object dies */
    slot_t *slot_tables[];    /* each a page of slot numbers, or less */
};

extern struct list all_shmem;

/* Returns an object of zeros that has one reference, or NULL.  May sleep. */
struct shmem *shmem_create(uint32_t page_count);
