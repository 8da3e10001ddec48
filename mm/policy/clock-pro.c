/* CLOCK-Pro (Jiang, Chen and Zhang, USENIX 2005): judge a page by the distance
 * between its uses, and not by the time since the last.  Only cold pages are
 * evicted.  A new page is cold, and on test.  If it is used again during its
 * test, even after its eviction, it is reused sooner than the stalest hot page,
 * and turns hot.
 *
 * The clock is a queue of hot pages, cold pages on test, and ghosts (evicted
 * pages on test), in the order of their last known use.  Three hands serve it:
 *
 *   hot    at the front: turns an unreferenced hot page cold, and ends the
 *          tests that it passes
 *   test   ends the oldest test, when there are more ghosts than frames
 *   cold   finds the victim.  The resident cold pages have a queue of their own
 *          for this, so that it need not step over all the hot ones
 *
 * The cold pages' share adapts: up for each test passed, down for each failed.
 *
 * Cost: constant on average, and nothing when a page is used.
 * Defeated by: pages that are used twice in quick succession and never again,
 * which turn hot and push out the pages that deserve it. */
#include "mm/policy/lib/ghosts.h"
#include "mm/policy/lib/queue.h"
#include "mm/policy/lib/view.h"

enum temperature { COLD, ON_TEST, HOT };

/* A node of the clock is a frame's number, or `size` plus a ghost's. */
struct clock_pro {
    int size, hot_count, cold_target;
    bool has_evicted;
    struct queue clock, cold;
    int test_hand; /* no test lies before this node; NO_FRAME: start at the front */
    struct ghosts ghosts;
    struct queue_link *cold_links;
    uint8_t *temperature;
    struct queue_link links[]; /* the three arrays above follow this one */
};

static void clock_pro_init(struct pool *pool)
{
    struct clock_pro *pro = pool_state(pool);
    pro->size = pool_size(pool);
    pro->cold_target = 1;
    pro->test_hand = NO_FRAME;
    pro->cold_links = pro->links + 2 * pro->size;
    pro->ghosts.entries = (struct ghost *)(pro->cold_links + pro->size);
    pro->ghosts.capacity = pro->size;
    pro->temperature = (uint8_t *)(pro->ghosts.entries + pro->size);
}

static bool is_ghost(const struct clock_pro *pro, int node)
{
    return node >= pro->size;
}

static bool is_hot(const struct clock_pro *pro, int node)
{
    return !is_ghost(pro, node) && pro->temperature[node] == HOT;
}

/* Puts FRAME at the back of the clock, as HOT or ON_TEST. */
static void enter_clock(struct clock_pro *pro, int frame, enum temperature temperature)
{
    pro->temperature[frame] = temperature;
    pro->hot_count += temperature == HOT;
    queue_append(&pro->clock, pro->links, frame);
}

/* A ghost that leaves the clock is forgotten, and a resident page is COLD. */
static void leave_clock(struct clock_pro *pro, int node)
{
    if (pro->test_hand == node)
        pro->test_hand = queue_next(&pro->clock, pro->links, node);
    queue_remove(&pro->clock, pro->links, node);
    pro->hot_count -= is_hot(pro, node);
    if (is_ghost(pro, node))
        ghosts_forget(&pro->ghosts, node - pro->size);
    else
        pro->temperature[node] = COLD;
}

static void end_test(struct clock_pro *pro, int node, bool passed)
{
    leave_clock(pro, node);
    if (passed && pro->cold_target < pro->size - 1)
        pro->cold_target++;
    if (!passed && pro->cold_target > 1)
        pro->cold_target--;
}

static void run_test_hand(struct clock_pro *pro)
{
    if (pro->test_hand == NO_FRAME)
        pro->test_hand = queue_front(&pro->clock);
    while (pro->ghosts.count == pro->ghosts.capacity) {
        if (is_hot(pro, pro->test_hand))
            pro->test_hand = queue_next(&pro->clock, pro->links, pro->test_hand);
        else
            end_test(pro, pro->test_hand, false);
    }
}

/* Turns hot pages cold until the cold ones have their share, and then moves on
 * to the next hot page. */
static void run_hot_hand(struct pool *pool)
{
    struct clock_pro *pro = pool_state(pool);
    bool moved = false;
    while (pro->hot_count > 0) {
        int node = queue_front(&pro->clock);
        bool too_hot = pro->hot_count > pool_used(pool) - pro->cold_target;
        if (!too_hot && (!moved || is_hot(pro, node)))
            break;
        moved = true;
        if (!is_hot(pro, node)) {
            end_test(pro, node, false);
            continue;
        }
        leave_clock(pro, node);
        if (pool_take_referenced(pool, node))
            enter_clock(pro, node, HOT);
        else
            queue_append(&pro->cold, pro->cold_links, node);
    }
}

/* FRAME, which is in neither queue, was used during the test of NODE. */
static void promote(struct pool *pool, int frame, int node)
{
    struct clock_pro *pro = pool_state(pool);
    end_test(pro, node, true);
    enter_clock(pro, frame, HOT);
    run_hot_hand(pool);
}

static void start_test(struct clock_pro *pro, int frame)
{
    enter_clock(pro, frame, ON_TEST);
    queue_append(&pro->cold, pro->cold_links, frame);
}

static void clock_pro_insert(struct pool *pool, int frame)
{
    struct clock_pro *pro = pool_state(pool);
    int ghost = ghosts_find(&pro->ghosts, pool_page(pool, frame));
    if (ghost != NO_GHOST)
        promote(pool, frame, pro->size + ghost);
    else if (!pro->has_evicted && pro->hot_count < pro->size - pro->cold_target)
        enter_clock(pro, frame, HOT); /* as in LIRS, the first pages need no test */
    else
        start_test(pro, frame);
}

static void clock_pro_remove(struct pool *pool, int frame, bool evicted)
{
    struct clock_pro *pro = pool_state(pool);
    pro->has_evicted |= evicted;
    if (evicted && pro->temperature[frame] == ON_TEST)
        run_test_hand(pro); /* makes room for a ghost, and may end this very test */
    if (evicted && pro->temperature[frame] == ON_TEST) {
        int ghost = ghosts_add(&pro->ghosts, pool_page(pool, frame));
        queue_insert(&pro->clock, pro->links, frame, pro->size + ghost);
    }
    if (pro->temperature[frame] != HOT)
        queue_remove(&pro->cold, pro->cold_links, frame);
    if (pro->temperature[frame] != COLD)
        leave_clock(pro, frame);
}

/* The paper has no pinned pages.  If no cold page can go, a hot one must. */
static int pick_hot(struct pool *pool)
{
    struct clock_pro *pro = pool_state(pool);
    int node = queue_front(&pro->clock);
    for (int step = 0; step < 2 * pro->clock.length; step++, node = pro->links[node].next)
        if (is_hot(pro, node) && pool_evictable(pool, node) && !pool_take_referenced(pool, node))
            return node;
    return NO_FRAME;
}

/* The cold hand. */
static int clock_pro_pick(struct pool *pool)
{
    struct clock_pro *pro = pool_state(pool);
    for (;;) {
        int frame = queue_first_evictable(pool, &pro->cold, pro->cold_links);
        if (frame == NO_FRAME)
            return pick_hot(pool);
        if (!pool_take_referenced(pool, frame))
            return frame;
        queue_remove(&pro->cold, pro->cold_links, frame);
        if (pro->temperature[frame] == ON_TEST)
            promote(pool, frame, frame);
        else
            start_test(pro, frame);
    }
}

static void clock_pro_describe(struct pool *pool, struct view *view)
{
    static const char *const words[] = {[COLD] = "cold", [ON_TEST] = "test", [HOT] = "hot", NULL};
    struct clock_pro *pro = pool_state(pool);
    view_queue(view, "cold", &pro->cold, pro->cold_links);
    view_numbers(view, "status", pro->temperature, 1, 1)->words = words;
    view_referenced(view);
}

POLICY(clock_pro) = {
    .name = "clock-pro",
    .summary = "a clock that keeps pages by reuse distance, and survives loops and scans",
    .reason = "it was cold, and not referenced since the cold hand last passed",
    .state_size = sizeof(struct clock_pro),
    .frame_size = 3 * sizeof(struct queue_link) + sizeof(struct ghost) + sizeof(uint8_t),
    .counts_reuse = true,
    .init = clock_pro_init,
    .insert = clock_pro_insert,
    .remove = clock_pro_remove,
    .pick = clock_pro_pick,
    .describe = clock_pro_describe,
};
