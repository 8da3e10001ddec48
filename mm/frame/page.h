/* The life of a frame that holds a page.
 *
 *             page_alloc()        first use           evicted
 *     free  --------------> NEW -------------> ACTIVE ---------> LEAVING
 *       ^                    |                 ^  ^  ^              |  written, if it
 *       |         read ahead v       used      |  |  +-- rescued ---+  was dirty
 *       |                PREFETCHED -----------+  |                 v
 *       |                    |                    +---- rescued - INACTIVE
 *       +------ stale -------+-------------- frame reused ----------+
 *
 * A frame also goes straight back to free when the last entry for a private
 * page is unmapped, and, with pageout=off, as soon as its page has left.
 *
 * Only an active page is mapped, and only active pages can be victims.  An
 * inactive page is clean and still in the cache, so its frame can be reused
 * without waiting, or the page rescued without a read.  Frames in all of these
 * states count against frames=.
 *
 * In any state a frame may be busy: the disk is reading or writing it.  A busy,
 * pinned or locked frame is neither evicted nor freed.  Whoever clears the last
 * such obstacle calls page_settle(), which frees a page that nobody can reach.
 *
 * The boot option frames=N bounds how many frames hold pages; by default all
 * that the kernel leaves may.  For pageout=, see pager/pageout.h.
 *
 * Nothing here sleeps. */
#pragma once

#include "mm/frame/coremap.h"

struct page_counts {
    uint32_t limit; /* frames=, less... */
    uint32_t large; /* ...these frames, which large pages have taken */
    uint32_t total; /* in any state */
    uint32_t active, leaving, inactive, prefetched;
    uint32_t busy, pins;
    uint32_t lock_reserve; /* frames set aside for locked pages, present or not */
};

extern struct page_counts pages;

/* Settles how many frames may hold pages, once the rest of the kernel has reserved its memory. */
void page_init(void);

/* How many pages could be given a frame right now. */
static inline uint32_t page_frames_ready(void)
{
    return min(pages.limit - pages.total, coremap.free) + pages.inactive;
}

/* A frame for the page PAGE_ID, with stale contents; NULL if none is ready. */
struct frame *page_alloc(uint32_t page_id);

/* Free the frame of the oldest inactive page, or of the oldest prefetched one
 * (if STALE_ONLY, provided that it has waited long).  False if there is none. */
bool page_drop_inactive(void);
bool page_drop_prefetched(bool stale_only);

void page_activate(struct frame *frame); /* from any state */
void page_set_prefetched(struct frame *frame);
void page_deactivate(struct frame *frame); /* from active to leaving */

/* Moves FRAME on if nothing holds it back: a leaving page becomes inactive,
 * and a private page that no entry names is freed. */
void page_settle(struct frame *frame);

/* Forgets an unmapped page, dirty or not.  If it is pinned, the frame goes later. */
void page_discard(struct frame *frame);

/* Frees FROM, by moving its page to a free frame, of which there must be one. */
bool page_can_move(const struct frame *frame);
void page_move(struct frame *from);

void page_pin(struct frame *frame);
void page_unpin(struct frame *frame);

/* Empties PTE, whatever kind it is, and frees what only it referred to. */
void page_clear_entry(pte_t *pte);

/* The question of copy-on-write: may a store go to FRAME itself?  Only if nobody else could
 * see it: no file owns the page, no other entry maps the frame, and none names its slot. */
bool page_is_exclusive(const struct frame *frame);
