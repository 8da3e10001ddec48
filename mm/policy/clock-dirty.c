/* Clock with a dirty bit: a fault should not wait for a write as well as a
 * read.  So the hand schedules the write of an unreferenced dirty page and
 * moves on, to find that page clean on its next turn.
 *
 * Cost: as for clock, and some writes in vain.
 * Defeated by: pages that are written again just after they were cleaned. */
#include "mm/policy/lib/hand.h"
#include "mm/policy/lib/view.h"

enum { WRITES };

static int clock_dirty_pick(struct pool *pool)
{
    int *hand = pool_state(pool);
    int first_written = NO_FRAME; /* the write that will finish first */
    uint32_t writes = 0;

    while (writes < pool_param(pool, WRITES)) {
        int frame = hand_advance(pool, hand);
        if (frame == NO_FRAME || frame == first_written)
            break;
        if (pool_take_referenced(pool, frame))
            continue;
        if (!pool_dirty(pool, frame))
            return frame;
        pool_schedule_write(pool, frame);
        if (writes++ == 0)
            first_written = frame;
    }
    return first_written;
}

static void clock_dirty_describe(struct pool *pool, struct view *view)
{
    view_hand(view, pool_state(pool));
    view_referenced(view);
    view_dirty(view);
}

POLICY(clock_dirty) = {
    .name = "clock-dirty",
    .summary = "a clock that schedules a dirty page's write and moves on",
    .reason = "it was unreferenced, and clean or the first to be written",
    .params = {[WRITES] = {"writes", "most writes that one search schedules", 1, INT32_MAX,
                           INT32_MAX, 16}},
    .state_size = sizeof(int),
    .pick = clock_dirty_pick,
    .describe = clock_dirty_describe,
};
