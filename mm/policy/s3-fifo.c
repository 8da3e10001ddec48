/* S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi, SOSP 2023): most pages are used
 * once, so a new page is tried out in a small queue, and leaves quickly unless
 * it is reused there.  A ghost queue catches the mistakes.
 *
 *   new page --> small (10%) -- reused --> main (90%) <--+ reused: round again
 *                   | not reused            ^    |-------+
 *                   v                       |    v
 *                 ghosts ---- faulted on ---+  evicted
 *
 * Cost: constant on average; a use adds to a two-bit count, and moves nothing.
 * Defeated by: pages that are used exactly twice, the second time just after
 * they have left the small queue. */
#include "mm/policy/lib/ghosts.h"
#include "mm/policy/lib/queue.h"
#include "mm/policy/lib/view.h"

enum { SMALL, PROMOTE };
enum { USES_MAX = 3 };

/* There are as many ghosts as main has frames.  The paper looks a faulting page up among them
 * before it evicts, but a policy meets that page only afterwards.  So the victim's ghost takes
 * a spare entry, and the oldest ghost is forgotten only once the new page has been looked up. */
enum { SPARE_GHOSTS = 1 };

struct s3_page {
    uint8_t uses; /* since it was loaded or promoted, less one for each round of main */
    bool in_main;
};

struct s3_fifo {
    struct queue small, main, ghost_order;
    struct ghosts ghosts;
    struct queue_link *ghost_links;
    struct s3_page *pages;
    struct queue_link links[]; /* the three arrays above follow this one */
};

static void s3_init(struct pool *pool)
{
    struct s3_fifo *s3 = pool_state(pool);
    int size = pool_size(pool);
    s3->ghost_links = s3->links + size;
    s3->ghosts.entries = (struct ghost *)(s3->ghost_links + size + SPARE_GHOSTS);
    s3->pages = (struct s3_page *)(s3->ghosts.entries + size + SPARE_GHOSTS);
    int main_size = size - size * pool_param(pool, SMALL) / 100;
    s3->ghosts.capacity = main_size + SPARE_GHOSTS;
}

static void forget_ghost(struct s3_fifo *s3, int ghost)
{
    queue_remove(&s3->ghost_order, s3->ghost_links, ghost);
    ghosts_forget(&s3->ghosts, ghost);
}

static void free_spare_ghost(struct s3_fifo *s3)
{
    if (s3->ghosts.count == s3->ghosts.capacity)
        forget_ghost(s3, queue_front(&s3->ghost_order));
}

static void enqueue(struct s3_fifo *s3, int frame, bool in_main)
{
    s3->pages[frame] = (struct s3_page){.in_main = in_main};
    queue_append(in_main ? &s3->main : &s3->small, s3->links, frame);
}

static void s3_insert(struct pool *pool, int frame)
{
    struct s3_fifo *s3 = pool_state(pool);
    int ghost = ghosts_find(&s3->ghosts, pool_page(pool, frame));
    if (ghost != NO_GHOST)
        forget_ghost(s3, ghost);
    free_spare_ghost(s3);
    enqueue(s3, frame, ghost != NO_GHOST);
}

static void s3_remove(struct pool *pool, int frame, bool evicted)
{
    struct s3_fifo *s3 = pool_state(pool);
    bool in_main = s3->pages[frame].in_main;
    queue_remove(in_main ? &s3->main : &s3->small, s3->links, frame);
    if (in_main || !evicted)
        return;
    free_spare_ghost(s3); /* the page daemon evicts several pages in a row */
    int ghost = ghosts_add(&s3->ghosts, pool_page(pool, frame));
    queue_append(&s3->ghost_order, s3->ghost_links, ghost);
}

static void s3_touch(struct pool *pool, int frame)
{
    struct s3_fifo *s3 = pool_state(pool);
    if (s3->pages[frame].uses < USES_MAX)
        s3->pages[frame].uses++;
}

/* The first evictable frame of QUEUE, with its count brought up to date. */
static int examine(struct pool *pool, const struct queue *queue)
{
    struct s3_fifo *s3 = pool_state(pool);
    int frame = queue_first_evictable(pool, queue, s3->links);
    if (frame != NO_FRAME && !pool_sees_every_reference(pool) && pool_take_referenced(pool, frame))
        s3_touch(pool, frame);
    return frame;
}

static int pick_from_small(struct pool *pool)
{
    struct s3_fifo *s3 = pool_state(pool);
    /* A referenced bit can show one reuse at most. */
    uint32_t enough = pool_sees_every_reference(pool) ? pool_param(pool, PROMOTE) : 1;
    for (;;) {
        int frame = examine(pool, &s3->small);
        if (frame == NO_FRAME || s3->pages[frame].uses < enough)
            return frame;
        queue_remove(&s3->small, s3->links, frame);
        enqueue(s3, frame, true);
    }
}

static int pick_from_main(struct pool *pool)
{
    struct s3_fifo *s3 = pool_state(pool);
    for (;;) {
        int frame = examine(pool, &s3->main);
        if (frame == NO_FRAME || s3->pages[frame].uses == 0)
            return frame;
        s3->pages[frame].uses--;
        queue_move_to_back(&s3->main, s3->links, frame);
    }
}

static int s3_pick(struct pool *pool)
{
    struct s3_fifo *s3 = pool_state(pool);
    bool small_has_room = s3->small.length * 100u < pool_used(pool) * pool_param(pool, SMALL);
    int frame = small_has_room ? pick_from_main(pool) : NO_FRAME;
    if (frame == NO_FRAME)
        frame = pick_from_small(pool);
    return frame != NO_FRAME ? frame : pick_from_main(pool);
}

static void s3_describe(struct pool *pool, struct view *view)
{
    struct s3_fifo *s3 = pool_state(pool);
    view_queue(view, "small", &s3->small, s3->links);
    view_queue(view, "main", &s3->main, s3->links);
    view_numbers(view, "uses", &s3->pages[0].uses, 1, sizeof(struct s3_page));
}

POLICY(s3_fifo) = {
    .name = "s3-fifo",
    .summary = "three FIFO queues: a small one for new pages, a main one, and ghosts",
    .reason = "it reached the end of its queue with too little reuse",
    .params = {[SMALL] = {"small", "the small queue's share, in percent", 1, 99, 10, 10},
               [PROMOTE] = {"promote", "reuses that earn a place in the main queue", 1, USES_MAX, 2,
                            2}},
    .state_size = sizeof(struct s3_fifo) +
                  SPARE_GHOSTS * (sizeof(struct queue_link) + sizeof(struct ghost)),
    .frame_size = 2 * sizeof(struct queue_link) + sizeof(struct ghost) + sizeof(struct s3_page),
    .counts_reuse = true,
    .init = s3_init,
    .insert = s3_insert,
    .remove = s3_remove,
    .touch = s3_touch,
    .pick = s3_pick,
    .describe = s3_describe,
};
