/* WSClock (Carr and Hennessy): the working set, with a hand in place of the
 * periodic scan.  The hand stamps a referenced page with its owner's virtual
 * time.  It takes a page that is older than the window if that is clean, and
 * schedules its write if not.  When a turn finds nothing, the victim is the
 * first page that is being written, or else the oldest.
 *
 * Cost: a few steps while there are old, clean pages, and a whole turn for each
 * fault when there are none.  The parameter "scan" cuts that turn short.
 * Defeated by: a window so long that every page is in a working set. */
#include "mm/policy/lib/hand.h"
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/view.h"

enum { WINDOW, SCAN };

struct wsclock {
    int hand;
    uint32_t last_use[];
};

static void wsclock_stamp(struct pool *pool, int frame)
{
    struct wsclock *clock = pool_state(pool);
    clock->last_use[frame] = pool_owner_time(pool, frame);
}

static int wsclock_pick(struct pool *pool)
{
    struct wsclock *clock = pool_state(pool);
    int first_seen = NO_FRAME, fallback = NO_FRAME;
    uint32_t fallback_age = 0, window = pool_param(pool, WINDOW);

    for (uint32_t step = 0; step < pool_param(pool, SCAN); step++) {
        int frame = hand_advance(pool, &clock->hand);
        if (frame == first_seen)
            break;
        if (step == 0)
            first_seen = fallback = frame;
        if (pool_take_referenced(pool, frame))
            wsclock_stamp(pool, frame);

        uint32_t age = pool_owner_time(pool, frame) - clock->last_use[frame];
        if (age > window) {
            if (!pool_dirty(pool, frame))
                return frame;
            pool_schedule_write(pool, frame);
        }
        if (age > fallback_age && fallback_age <= window) {
            fallback = frame;
            fallback_age = age;
        }
    }
    clock->hand = (fallback + 1) % pool_size(pool);
    return fallback;
}

static void wsclock_describe(struct pool *pool, struct view *view)
{
    struct wsclock *clock = pool_state(pool);
    view_hand(view, &clock->hand);
    view_referenced(view);
    view_dirty(view);
    view_numbers(view, "last use", clock->last_use, sizeof(uint32_t), sizeof(uint32_t));
}

POLICY(wsclock) = {
    .name = "wsclock",
    .summary = "a clock that takes a clean page older than the working-set window",
    .reason = "it was outside its owner's working set, or the oldest that the hand saw",
    .params = {[WINDOW] = WINDOW_PARAM,
               [SCAN] = {"scan", "most pages that one search examines", 1, INT32_MAX, INT32_MAX,
                         32}},
    .state_size = sizeof(struct wsclock),
    .frame_size = sizeof(uint32_t),
    .insert = wsclock_stamp,
    .pick = wsclock_pick,
    .describe = wsclock_describe,
};
