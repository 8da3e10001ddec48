/* The swap disk: slots of one page each, with a reference count for each slot.
 *
 * A private page's slot has one reference for each swapped entry that names it,
 * and one more while a frame holds the page.  For a page of a parent and a child:
 *
 *   evicted, and being written    3    two entries, and the frame
 *   the frame is reused           2
 *   the child faults on it        2    the parent's entry, and a new frame
 *   the parent does too           1    that frame, which both now map
 *
 * So the page keeps its slot when it comes back, and need not be written again
 * while it stays clean.  A dirty page always moves to a fresh slot, and so
 * pages that leave together lie together.  A slot of shared memory has just one
 * reference, which is its object's.
 *
 * Nothing here sleeps. */
#pragma once

#include "mm/frame/cache.h"

struct swap {
    struct object object; /* the swap cache: page N is slot N */
    struct disk *disk;
    uint16_t *counts;
    uint32_t total, free, retired; /* slots; TOTAL leaves out the header */
    bool is_tight;                 /* it was full lately, so pages that return keep no slot */
};

extern struct swap swap;

/* Uses DISK for swap if FIRST_PAGE, read from it, is a mkswap header. */
bool swap_adopt(struct disk *disk, const void *first_page);

void swap_get(slot_t slot);
void swap_put(slot_t slot);
uint32_t swap_count(slot_t slot);

/* How many slots can still be handed out. */
uint32_t swap_spare(void);

/* Hears how a write to SLOT went.  A slot that failed is never used again. */
void swap_note_write(slot_t slot, bool failed);

/* Fast path: tries to make the next COUNT slots consecutive. */
void swap_seek_run(uint32_t count);

void swap_locate(slot_t slot, struct page_home *home);

/* A private page is one that no file or shared object owns. */
static inline bool page_is_private(const struct frame *frame)
{
    return !frame->object || frame->object == &swap.object;
}

static inline bool page_goes_to_swap(const struct frame *frame)
{
    return page_is_private(frame) || frame->object->pager->slot_of;
}

/* The slot that holds a copy of FRAME's page, or 0. */
slot_t page_slot(const struct frame *frame);

/* Gives a page that goes to swap a fresh slot.  swap_spare() must allow it. */
void page_move_to_fresh_slot(struct frame *frame);

/* Put FRAME into the cache, and take it out if it is there, counting the swap cache's reference. */
void page_cache(struct frame *frame, struct page_key key);
void page_uncache(struct frame *frame);

/* A page that is in memory anyway can do without its slot: this takes it away. */
void swap_recover_slot(struct frame *frame);

/* If swap is full, does that for every frame, and says whether it helped. */
bool swap_recover_slots(void);
