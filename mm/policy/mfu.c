/* MFU: evict the page with the most references in its current stay, on the
 * theory that a page with few has just come, and has yet to be used.  Unless
 * every reference traps, it counts the ticks in which the page was referenced.
 *
 * Cost: O(log frames) for each reference; or a scan at each tick.
 * Defeated by: any page that stays popular, which is to say most programs. */
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/ranking.h"

/* The lowest rank goes, so the rank falls as the count rises. */
static void mfu_insert(struct pool *pool, int frame)
{
    *ranking_note(pool, frame) = 1;
    ranking_add(pool, frame, UINT32_MAX - 1);
}

static void mfu_touch(struct pool *pool, int frame)
{
    uint32_t *count = ranking_note(pool, frame);
    if (*count < UINT32_MAX)
        ranking_set(pool, frame, UINT32_MAX - ++*count);
}

static void mfu_describe(struct pool *pool, struct view *view)
{
    ranking_view_notes(pool, view, "count");
}

POLICY(mfu) = {
    .name = "mfu",
    .summary = "most frequently used",
    .reason = "it had the most references",
    .params = {TICK_PARAM},
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .counts_reuse = true,
    .insert = mfu_insert,
    .remove = ranking_remove,
    .touch = mfu_touch,
    .tick = pool_sample_references,
    .pick = ranking_lowest,
    .describe = mfu_describe,
};
