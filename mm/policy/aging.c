/* Aging: at each tick a page's counter is shifted right, and its referenced
 * bit enters at the left.  The smallest counter goes.
 *
 *     referenced in ticks 1 and 3:   10000000 -> 01000000 -> 10100000
 *
 * Cost: a scan of the frames at each tick, and O(log frames) for a fault.
 * Defeated by: what defeats LRU; and reuse after more ticks than the counter
 * has bits, since all such pages look alike. */
#include "mm/policy/lib/params.h"
#include "mm/policy/lib/ranking.h"

enum { TICK, BITS };

static void aging_insert(struct pool *pool, int frame)
{
    *ranking_note(pool, frame) = 0;
    ranking_add(pool, frame, 0);
}

static uint32_t shift_counter(struct pool *pool, int frame)
{
    uint32_t *counter = ranking_note(pool, frame);
    uint32_t referenced = pool_take_referenced(pool, frame);
    *counter = *counter >> 1 | referenced << (pool_param(pool, BITS) - 1);
    return *counter;
}

static void aging_tick(struct pool *pool)
{
    ranking_set_all(pool, shift_counter);
}

static void aging_describe(struct pool *pool, struct view *view)
{
    view_referenced(view);
    ranking_view_notes(pool, view, "counter")->binary_digits = pool_param(pool, BITS);
}

POLICY(aging) = {
    .name = "aging",
    .summary = "a counter shifted right, the referenced bit entering at the left",
    .reason = "its aging counter was the smallest",
    .params = {[TICK] = TICK_PARAM, [BITS] = {"bits", "width of the aging counter", 1, 31, 8, 8}},
    .state_size = sizeof(struct ranking),
    .frame_size = sizeof(struct ranked),
    .insert = aging_insert,
    .remove = ranking_remove,
    .tick = aging_tick,
    .pick = ranking_lowest_idle,
    .describe = aging_describe,
};
