/* Prefetching: reading pages before they are asked for.  A fast path.
 *
 * A disk charges by the request.  So a fault that must read a page lets the
 * page's neighbours ride along, if they lie beside it on the disk too.
 *
 *     addresses   . . ## a  b  .  c  d  . .       ## is the page that is needed;
 *     the disk    . . ## a  b  c  x  . . d        a, b and c come with it
 *
 * That takes no further request, but it does take frames, so it must be earned.
 * A prefetched page waits in the cache, unmapped, and its first use is a minor
 * fault.  Each reader has credit: it pays for a page that is read ahead, and gets
 * a little more back if it uses the page.  So the window grows while most pages
 * are used, in whatever order, and closes when the faults are random.
 *
 * A reader on a run, with fault after fault a short step further on, need not
 * wait for credit: it may read as far ahead as it has come.
 *
 * Eviction does the other half, by putting neighbours side by side: see evict.h. */
#pragma once

#include "mm/frame/cache.h"

/* What is remembered of an address space, or of an open file.  It starts as zeros. */
struct reader {
    uint32_t credit;
    uint32_t start, last; /* the first and the latest page of its run... */
    uint32_t steps;       /* ...and the faults that led from one to the other */
};

/* Where a fault found its page. */
enum found { FOUND_ACTIVE, FOUND_EVICTED, FOUND_PREFETCHED, NOT_FOUND };

/* The pages that a reader moves through. */
struct page_source {
    uint32_t first, end;
    bool sequential; /* by madvise(): it needs no credit */
    /* Which page would a fault at POSITION read?  False for none.  Must not sleep. */
    bool (*key_at)(const struct page_source *source, uint32_t position, struct page_key *key);
};

/* Hears of a fault on KEY, at POSITION.  If its read has been queued, adds others to
 * that.  The caller starts them.  May sleep, but never waits for a frame. */
void prefetch_follow(struct reader *reader, const struct page_source *source, uint32_t position,
                     struct page_key key, enum found found);

/* Reads all of SOURCE, as far as frames can be had.  May sleep. */
void prefetch_all(const struct page_source *source);
