/* OPT, Belady's algorithm: evict the page whose next use is furthest away.  No
 * policy has fewer faults, so it is the yardstick for the others.
 *
 * Cost: O(log frames) for each reference, and knowledge of the future.
 * Defeated by: nothing, but only `refs` and the simulator can run it. */
#include "mm/policy/lib/ranking.h"

static uint32_t urgency(struct pool *pool, int frame)
{
    uint32_t next_use = pool_next_use(pool, frame);
    *ranking_note(pool, frame) = next_use + 1; /* a table counts from 1, and "never" wraps to 0 */
    return UINT32_MAX - next_use;
}

static void opt_insert(struct pool *pool, int frame)
{
    ranking_add(pool, frame, urgency(pool, frame));
}

static void opt_touch(struct pool *pool, int frame)
{
    ranking_set(pool, frame, urgency(pool, frame));
}

static void opt_describe(struct pool *pool, struct view *view)
{
    static const char *const never[] = {"-", NULL};
    ranking_view_notes(pool, view, "next use")->words = never;
}

POLICY(opt) = {
    .name = "opt",
    .summary = "Belady's optimum: the page whose next use is furthest away",
    .reason = "its next use was furthest away",
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .needs_future = true,
    .insert = opt_insert,
    .remove = ranking_remove,
    .touch = opt_touch,
    .pick = ranking_lowest,
    .describe = opt_describe,
};
