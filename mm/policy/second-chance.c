/* Second chance: FIFO, except that a referenced page at the front of the queue
 * loses its bit and goes to the back, as if it had just been loaded.
 *
 * Cost: constant on average.  Clock makes the same choices, and moves a hand
 * where this moves the pages.
 * Defeated by: a loop over one page more than there are frames. */
#include "mm/policy/lib/line.h"

static int second_chance_pick(struct pool *pool)
{
    for (;;) {
        int frame = line_first(pool);
        if (frame == NO_FRAME || !pool_take_referenced(pool, frame))
            return frame;
        line_send_to_back(pool, frame);
    }
}

static void second_chance_describe(struct pool *pool, struct view *view)
{
    line_describe(pool, view);
    view_referenced(view);
}

POLICY(second_chance) = {
    .name = "second-chance",
    .summary = "FIFO, but a referenced page goes to the back of the queue",
    .reason = "it reached the front of the queue unreferenced",
    .state_size = sizeof(struct line),
    .frame_size = sizeof(struct queue_link),
    .insert = line_join,
    .remove = line_leave,
    .pick = second_chance_pick,
    .describe = second_chance_describe,
};
