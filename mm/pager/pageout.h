/* Making room: what happens when frames run short.
 *
 * With pageout=off, the process that needs a frame evicts one page, and waits
 * for its write.  With pageout=on, a daemon works ahead of need.  It wakes when
 * fewer frames than the low watermark are ready, and evicts in batches until
 * the high one is reached.  Its writes overlap the programs' work, and a page
 * that it took by mistake is rescued for the price of a minor fault. */
#pragma once

#include "mm/frame/rmap.h"

struct watermarks {
    uint32_t batch; /* pages evicted, or prefetched, at one time */
    uint32_t low, high;
};

extern struct watermarks watermarks;

/* Sets the watermarks, by pages.limit. */
void pageout_init(void);

/* What the daemon's thread runs. */
_Noreturn void page_daemon(void);

/* Called after frames were taken: wakes the daemon if they are getting scarce. */
void pageout_check(void);

/* Evicts something, or sleeps until a frame may have come free.  Returns
 * -ENOMEM if none ever will, and otherwise -EAGAIN: look again. */
int pageout_make_room(void);

/* Goes on with that until page_alloc() will succeed.  False if it never will. */
bool pageout_await_frame(void);
