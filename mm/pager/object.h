/* Getting at an object's pages, whether or not they are in memory.
 *
 * Faults, read() and write() all come through here, and so meet in the same
 * frames.  All of these may sleep, apart from object_init() and object_get(). */
#pragma once

#include "mm/pager/prefetch.h"

void object_init(struct object *object, const struct pager *pager, uint32_t size,
                 const char *label);

static inline uint32_t object_size(const struct object *object)
{
    return object->pages * PAGE_SIZE - (object->tail ? PAGE_SIZE - object->tail : 0);
}

/* Both accept NULL. */
void object_get(struct object *object);
void object_put(struct object *object);

/* A request for a page, and how it went. */
struct fetch {
    struct page_key key;
    struct reader *reader; /* NULL for no prefetching... */
    const struct page_source *source;
    uint32_t position; /* ...and otherwise where the page is in SOURCE */

    struct frame *frame;
    enum found found;
    bool waited_for_read;
};

/* Brings a page into a frame.  This is the heart of a swap-in:
 *
 *   1. cache_find(): it may be in a frame already, and then nothing is read.
 *   2. If not, page_alloc() gives a frame.  If none is ready, this thread evicts
 *      in pageout_await_frame(), and then gives -EAGAIN, since it has slept.
 *   3. The frame enters the cache, so that others who want the page wait for
 *      the same read.  It is made active, and pinned.
 *   4. pageio_read() queues the read, and pageio_await() sleeps until it is done.
 *
 * The caller unpins the frame.  Also gives -EAGAIN if the page was truncated
 * away meanwhile, -EIO if the read failed, and -ENOMEM if nothing can be evicted. */
int object_fetch(struct fetch *fetch);

/* Sets disk space aside for FRAME, which is pinned and about to be written to,
 * and renews the file's times. */
int object_reserve_blocks(struct frame *frame);

/* Copy within one page of OBJECT.  What lies past its end reads as zeros. */
int object_read(struct object *object, uint32_t offset, void *buffer, uint32_t size,
                struct reader *reader);
int object_write(struct object *object, uint32_t offset, const void *buffer, uint32_t size);

/* Changes the length in bytes.  Pages past the new end are unmapped and
 * dropped, and when this returns none of them is in transit. */
int object_resize(struct object *object, uint32_t size);

/* Writes the dirty pages from FIRST up to END, and waits for them.  Gives -EIO
 * if any write of this object has failed since the last call.  One call
 * at a time. */
int object_sync(struct object *object, uint32_t first, uint32_t end);

/* Drops the pages from FIRST on, dirty or not. */
void object_drop_pages(struct object *object, uint32_t first);

/* For posix_fadvise(): read pages ahead of time, and drop those that are clean and unmapped. */
void object_prefetch(struct object *object, uint32_t first, uint32_t end);
void object_forget_clean(struct object *object, uint32_t first, uint32_t end);
