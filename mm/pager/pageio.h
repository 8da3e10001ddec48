/* Moving pages between frames and disks.
 *
 * A frame is busy from the moment that its transfer is queued until the disk's
 * interrupt ends it.  Pages that are queued together, and that are neighbours
 * on disk, travel in one request.
 *
 * If a read fails, the frame leaves the cache, with its failed bit set.  If a
 * write fails, the page becomes dirty and active again, and nothing is lost. */
#pragma once

#include "mm/frame/coremap.h"

/* Queues a read of FRAME, which is in the cache.  Holes are zeroed at once.
 * May sleep, so a caller that needs the frame afterwards pins it first. */
void pageio_read(struct frame *frame);

/* Marks FRAMES clean and busy, and queues their writes.  A page that goes to
 * swap must have its fresh slot already.  May sleep. */
void pageio_write(struct frame **frames, int count);

/* Sends off what has been queued.  Waiting does so too. */
void pageio_start(void);

/* Sleeps until some transfer has ended; one must be under way. */
void pageio_await_any(void);

/* Sleeps until FRAME is not busy.  Unless it is pinned it may by then hold
 * another page, whose transfer has been waited for too. */
void pageio_await(struct frame *frame);
