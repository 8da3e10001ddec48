/* Prefetching: reading pages before they are asked for.  A fast path.
 *
 * Each address space, and each open file, remembers a few streams: runs of
 * faults on consecutive pages, in either direction.  Once a run is long enough
 * the kernel reads ahead of it, by a window that grows with the run.
 *
 *       . . . last             frontier
 *     --+--+--+##+~~+~~+~~+~~+~~+--+--+--       ## the fault; ~~ prefetched
 *
 * A prefetched page waits in the cache, unmapped, so its first use is a minor
 * fault that moves the stream on.  When many are never used, a run must be
 * longer before it is believed.
 *
 * A short run, such as a record of a few pages, is over before it is believed.
 * So the first fault of a run reads as far as most of the last eight went. */
#pragma once

#include "mm/frame/cache.h"

struct stream {
    uint32_t last, frontier; /* page numbers */
    int direction;           /* 1, -1, or 0 while there has been one fault only */
    uint32_t run;            /* steps taken */
    uint32_t ahead;          /* pages prefetched and not yet reached */
    uint32_t stamp;
};

struct streams {
    struct stream at[12];
    uint8_t past_runs[8]; /* the steps forwards of those last replaced, newest first */
};

/* Where a fault found its page. */
enum found { FOUND_ACTIVE, FOUND_EVICTED, FOUND_PREFETCHED, NOT_FOUND };

/* The pages that a stream moves through. */
struct page_source {
    uint32_t first, end;
    bool sequential; /* by madvise(): believe it at once */
    /* Which page would a fault at POSITION read?  False for none.  Must not sleep. */
    bool (*key_at)(const struct page_source *source, uint32_t position, struct page_key *key);
};

/* Hears of a fault at POSITION, and queues reads ahead of it.  The caller
 * starts them.  May sleep, but never waits for a frame. */
void prefetch_follow(struct streams *streams, const struct page_source *source, uint32_t position,
                     enum found found);

/* Reads all of SOURCE, as far as frames can be had.  May sleep. */
void prefetch_all(const struct page_source *source);
