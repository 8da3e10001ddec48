/* SIEVE (Zhang, Yang, Yue, Vigfusson and Rashmi, NSDI 2024): a hand moves from
 * the oldest page to the newest, clears referenced bits, and takes the first
 * page without one.  Unlike in clock, a new page joins at the newest end and
 * not behind the hand.  So survivors gather at the old end, and the hand spends
 * its time among new pages, sifting out those that were used only once.
 *
 * Cost: constant on average, and nothing when a page is used.
 * Defeated by: scans mixed with slow reuse.  It remembers no evicted page, so
 * one that is always sifted out just before its second use never gets to stay. */
#include "mm/policy/lib/queue.h"
#include "mm/policy/lib/view.h"

struct sieve {
    struct queue queue;
    int hand; /* NO_FRAME: start again at the oldest */
    struct queue_link links[];
};

static void sieve_init(struct pool *pool)
{
    struct sieve *sieve = pool_state(pool);
    sieve->hand = NO_FRAME;
}

static void sieve_insert(struct pool *pool, int frame)
{
    struct sieve *sieve = pool_state(pool);
    queue_append(&sieve->queue, sieve->links, frame);
}

static void sieve_remove(struct pool *pool, int frame, bool evicted)
{
    (void)evicted;
    struct sieve *sieve = pool_state(pool);
    if (sieve->hand == frame)
        sieve->hand = queue_next(&sieve->queue, sieve->links, frame);
    queue_remove(&sieve->queue, sieve->links, frame);
}

static int sieve_pick(struct pool *pool)
{
    struct sieve *sieve = pool_state(pool);
    for (int step = 0; step < 2 * sieve->queue.length; step++) {
        int frame = sieve->hand != NO_FRAME ? sieve->hand : queue_front(&sieve->queue);
        sieve->hand = queue_next(&sieve->queue, sieve->links, frame);
        if (pool_evictable(pool, frame) && !pool_take_referenced(pool, frame))
            return frame;
    }
    return NO_FRAME;
}

static void sieve_describe(struct pool *pool, struct view *view)
{
    struct sieve *sieve = pool_state(pool);
    view_hand(view, &sieve->hand);
    view_queue(view, "queue", &sieve->queue, sieve->links);
    view_referenced(view);
}

POLICY(sieve) = {
    .name = "sieve",
    .summary = "a clock whose new pages join at the far end, so one-time pages leave early",
    .reason = "it was not reused before the hand came",
    .state_size = sizeof(struct sieve),
    .frame_size = sizeof(struct queue_link),
    .counts_reuse = true,
    .init = sieve_init,
    .insert = sieve_insert,
    .remove = sieve_remove,
    .pick = sieve_pick,
    .describe = sieve_describe,
};
