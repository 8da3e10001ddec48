#include "mm/pager/pageout.h"

#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/events.h"
#include "mm/frame/frame.h"
#include "mm/pager/evict.h"
#include "mm/pager/pageio.h"

struct watermarks watermarks = {.batch = 1};

static struct list idle_daemon = EMPTY_LIST(idle_daemon);
static bool found_nothing; /* so the daemon rests until somebody else has evicted a page */

/* Frees a prefetched page that nobody came for, or else evicts a batch. */
static bool reclaim(void)
{
    int count = options.pageout ? watermarks.batch : 1;
    found_nothing = !page_drop_prefetched(true) && !event_frames_are_short(count) &&
                    !evict_by_policy(pools.common, count);
    return !found_nothing;
}

static uint32_t frames_ready_soon(void)
{
    return page_frames_ready() + pages.leaving;
}

void page_daemon(void)
{
    for (;;) {
        sleep_on(&idle_daemon);
        while (frames_ready_soon() < watermarks.high && reclaim())
            continue;
    }
}

void pageout_init(void)
{
    watermarks.batch = clamp(pages.limit / 64, 1, EVICT_BATCH_MAX);
    if (options.pageout) {
        watermarks.low = 2 * watermarks.batch;
        watermarks.high = 3 * watermarks.batch;
    }
}

void pageout_check(void)
{
    if (frames_ready_soon() < watermarks.low && !found_nothing)
        wake_all(&idle_daemon);
}

int pageout_make_room(void)
{
    if (pages.leaving == 0 && reclaim())
        return -EAGAIN;
    if (pages.busy > 0)
        pageio_await_any();
    else if (page_drop_prefetched(false) || swap_recover_slots())
        return -EAGAIN;
    else if (pages.pins > 0 && !thread_is_killed())
        sleep_one_tick(); /* a pin is brief: its holder does not wait for frames */
    else
        return -ENOMEM;
    return -EAGAIN;
}

NOT_INLINED bool pageout_await_frame(void)
{
    while (page_frames_ready() == 0)
        if (pageout_make_room() == -ENOMEM)
            return false;
    return true;
}
