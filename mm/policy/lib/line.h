/* The whole state of a policy that keeps its pages in one line, with new
 * pages at the back.  The functions have the types of a policy's hooks. */
#pragma once

#include "mm/policy/lib/queue.h"
#include "mm/policy/lib/view.h"

struct line {
    struct queue queue;
    struct queue_link links[];
};

static inline void line_join(struct pool *pool, int frame)
{
    struct line *line = pool_state(pool);
    queue_append(&line->queue, line->links, frame);
}

static inline void line_leave(struct pool *pool, int frame, bool evicted)
{
    (void)evicted;
    struct line *line = pool_state(pool);
    queue_remove(&line->queue, line->links, frame);
}

static inline void line_send_to_back(struct pool *pool, int frame)
{
    struct line *line = pool_state(pool);
    queue_move_to_back(&line->queue, line->links, frame);
}

static inline void line_describe(struct pool *pool, struct view *view)
{
    struct line *line = pool_state(pool);
    view_queue(view, "queue", &line->queue, line->links);
}

/* The evictable frame nearest to the front, or NO_FRAME. */
static inline int line_first(struct pool *pool)
{
    struct line *line = pool_state(pool);
    return queue_first_evictable(pool, &line->queue, line->links);
}
