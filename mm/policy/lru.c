/* LRU: evict the page whose last use is longest ago.  The pages stand in order
 * of use.  An MMU does not report each use, so unless every reference traps,
 * the referenced bits are read at each tick, and order within a tick is lost.
 *
 * Cost: constant, but paid on every reference; or a scan at each tick.
 * Defeated by: a loop over one page more than there are frames, where it always
 * evicts the page that is needed next; and one long scan, which flushes all. */
#include "mm/policy/lib/line.h"
#include "mm/policy/lib/params.h"

static int lru_pick(struct pool *pool)
{
    for (;;) {
        int frame = line_first(pool);
        if (frame == NO_FRAME || pool_sees_every_reference(pool) ||
            !pool_take_referenced(pool, frame))
            return frame;
        line_send_to_back(pool, frame); /* it was used since the last tick */
    }
}

POLICY(lru) = {
    .name = "lru",
    .summary = "least recently used",
    .reason = "it was used least recently",
    .params = {TICK_PARAM},
    .state_size = sizeof(struct line),
    .frame_size = sizeof(struct queue_link),
    .insert = line_join,
    .remove = line_leave,
    .touch = line_send_to_back,
    .tick = pool_sample_references,
    .pick = lru_pick,
    .describe = line_describe,
};
