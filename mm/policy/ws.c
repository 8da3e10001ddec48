/* Working set (Denning): a process needs the pages that it used within the last
 * WINDOW of its own virtual time, so one that is not running loses nothing.
 * Each tick stamps the referenced pages with their owner's time.  Any page that
 * is older than the window may go; if there is none, the oldest must.
 *
 * Cost: a scan of the frames at each tick, and O(log frames) for a fault.
 * Defeated by: working sets that do not fit together, which only load control
 * can cure; and a sleeping process, whose pages never grow old. */
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/ranking.h"

enum { TICK, WINDOW };

/* 0 outside the working set, and within it more for a younger page. */
static uint32_t time_left(struct pool *pool, int frame)
{
    uint32_t *last_use = ranking_note(pool, frame);
    uint32_t now = pool_owner_time(pool, frame);
    if (pool_take_referenced(pool, frame))
        *last_use = now;
    uint32_t age = now - *last_use, window = pool_param(pool, WINDOW);
    return age > window ? 0 : window - age + 1;
}

static void ws_insert(struct pool *pool, int frame)
{
    *ranking_note(pool, frame) = pool_owner_time(pool, frame);
    ranking_add(pool, frame, pool_param(pool, WINDOW) + 1);
}

static void ws_tick(struct pool *pool)
{
    ranking_set_all(pool, time_left);
}

static void ws_describe(struct pool *pool, struct view *view)
{
    view_referenced(view);
    ranking_view_notes(pool, view, "last use");
}

POLICY(ws) = {
    .name = "ws",
    .summary = "working set: a page older than the window, in its owner's virtual time",
    .reason = "it was outside its owner's working set, or the oldest within one",
    .params = {[TICK] = TICK_PARAM, [WINDOW] = WINDOW_PARAM},
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .insert = ws_insert,
    .remove = ranking_remove,
    .tick = ws_tick,
    .pick = ranking_lowest_idle,
    .describe = ws_describe,
};
