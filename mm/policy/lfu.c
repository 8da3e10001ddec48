/* LFU: evict the page with the fewest references in its current stay.  Unless
 * every reference traps, it counts the ticks in which the page was referenced,
 * which the textbook calls NFU.
 *
 * Cost: O(log frames) for each reference; or a scan at each tick.
 * Defeated by: a change of phase.  Pages that were busy long ago keep their
 * counts, and the new ones evict each other. */
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/ranking.h"

static void lfu_insert(struct pool *pool, int frame)
{
    *ranking_note(pool, frame) = 1;
    ranking_add(pool, frame, 1);
}

static void lfu_touch(struct pool *pool, int frame)
{
    uint32_t *count = ranking_note(pool, frame);
    if (*count < UINT32_MAX)
        ranking_set(pool, frame, ++*count);
}

static void lfu_describe(struct pool *pool, struct view *view)
{
    ranking_view_notes(pool, view, "count");
}

POLICY(lfu) = {
    .name = "lfu",
    .summary = "least frequently used",
    .reason = "it had the fewest references",
    .params = {TICK_PARAM},
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .counts_reuse = true,
    .insert = lfu_insert,
    .remove = ranking_remove,
    .touch = lfu_touch,
    .tick = pool_sample_references,
    .pick = ranking_lowest,
    .describe = lfu_describe,
};
