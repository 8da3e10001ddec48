/* LRU by counting: each page has a count of the intervals since its last use.
 * A tick zeroes it if the page was referenced, and adds one if not.  The
 * largest count goes.
 *
 * Cost: a scan of the frames at each tick, and O(log frames) for a fault.
 * Defeated by: what defeats LRU; and a long tick, in which every page is used
 * and all the counts are equal. */
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/ranking.h"

/* The lowest rank goes, so the rank is this less the count. */
static const uint32_t count_max = RANK_IN_USE - 1;

static void lru_counter_insert(struct pool *pool, int frame)
{
    *ranking_note(pool, frame) = 0;
    ranking_add(pool, frame, count_max);
}

static uint32_t count_interval(struct pool *pool, int frame)
{
    uint32_t *count = ranking_note(pool, frame);
    if (pool_take_referenced(pool, frame))
        *count = 0;
    else if (*count < count_max)
        ++*count;
    return count_max - *count;
}

static void lru_counter_tick(struct pool *pool)
{
    ranking_set_all(pool, count_interval);
}

static void lru_counter_describe(struct pool *pool, struct view *view)
{
    view_referenced(view);
    ranking_view_notes(pool, view, "count");
}

POLICY(lru_counter) = {
    .name = "lru-counter",
    .summary = "counts the intervals since each page's last use; the largest count goes",
    .reason = "it was unused for the most intervals",
    .params = {TICK_PARAM},
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .insert = lru_counter_insert,
    .remove = ranking_remove,
    .tick = lru_counter_tick,
    .pick = ranking_lowest_idle,
    .describe = lru_counter_describe,
};
