/* Clock: a hand goes round the frames.  It clears the referenced bit of each
 * page that it passes, and stops at the first whose bit was clear already.
 *
 * Cost: one turn at worst, but constant on average, since each step undoes a
 * reference.  Nothing at all is done when a page is used.
 * Defeated by: a loop over one page more than there are frames.  And when every
 * bit is set, it is only FIFO. */
#include "mm/policy/lib/hand.h"
#include "mm/policy/lib/view.h"

static int clock_pick(struct pool *pool)
{
    int *hand = pool_state(pool);
    for (;;) {
        int frame = hand_advance(pool, hand);
        if (frame == NO_FRAME || !pool_take_referenced(pool, frame))
            return frame;
    }
}

static void clock_describe(struct pool *pool, struct view *view)
{
    view_hand(view, pool_state(pool));
    view_referenced(view);
}

POLICY(clock) = {
    .name = "clock",
    .summary = "a hand clears referenced bits, and takes the first page without one",
    .reason = "it was not referenced since the hand last passed",
    .state_size = sizeof(int),
    .pick = clock_pick,
    .describe = clock_describe,
};
