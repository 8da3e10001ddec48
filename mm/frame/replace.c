#include "mm/frame/replace.h"

#include "kernel/lib/options.h"
#include "mm/frame/rmap.h"

struct policy_choice policy_choice;
struct pools pools;

static struct victim_search *search;                      /* during a pick */
static struct list found_stuck = EMPTY_LIST(found_stuck); /* by that pick, and still in its pool */
static struct list awaiting_slots = EMPTY_LIST(awaiting_slots);

/* ---- The policy's questions ---- */

/* What a pool calls its owner is the table from its indexes to the frames. */
static struct frame *frame_in(void *owner, int index)
{
    return ((struct frame **)owner)[index];
}

static bool is_evictable(void *owner, int index)
{
    return !search || search->accepts(search, frame_in(owner, index));
}

static FAST_PATH bool is_referenced(void *owner, int index, bool clear)
{
    return frame_referenced(frame_in(owner, index), clear);
}

static bool is_dirty(void *owner, int index)
{
    return frame_dirty(frame_in(owner, index), false);
}

static void schedule_write(void *owner, int index)
{
    if (search)
        search->schedule_write(search, frame_in(owner, index));
}

static uint32_t page_id(void *owner, int index)
{
    return frame_in(owner, index)->page_id;
}

/* A shared page ages with the process that mapped it last, and an unmapped one with the machine. */
static uint32_t owner_time(void *owner, int index)
{
    pte_t *mapping = frame_in(owner, index)->mappings;
    return mapping ? pte_owner(mapping)->run_ms : pool_now(pools.common);
}

static const struct pool_machine real_machine = {
    .evictable = is_evictable,
    .referenced = is_referenced,
    .dirty = is_dirty,
    .schedule_write = schedule_write,
    .page = page_id,
    .owner_time = owner_time,
};

/* ---- Making pools ---- */

struct pool *replace_make_pool(int size, void *(*allocate)(size_t size))
{
    struct pool_config config = {
        .policy = policy_choice.policy,
        .size = size,
        .seed = options.seed,
        .sees_every_reference = policy_choice.sees_every_reference,
        .spare_newest = true,
        .machine = &real_machine,
    };
    for (int i = 0; i < POLICY_PARAMS_MAX; i++)
        config.params[i] = policy_choice.given[i] ? policy_choice.values[i]
                                                  : config.policy->params[i].in_milliseconds;
    if (config.policy->needs_future) /* the future of real programs is unknown */
        config.policy = policy_find("clock");

    size_t pool_part = divide_up(pool_bytes(&config), sizeof(void *)) * sizeof(void *);
    char *memory = allocate(pool_part + size * sizeof(struct frame *));
    if (!memory)
        return NULL;
    config.owner = memory + pool_part;
    return pool_create(memory, &config);
}

void replace_init(uint32_t size)
{
    pools.common = replace_make_pool(size, coremap_reserve);
    if (policy_choice.is_local)
        pools.unmapped = replace_make_pool(size, coremap_reserve);
}

/* ---- Which page is in which pool ---- */

static void join_pool(struct frame *frame, struct pool *pool)
{
    struct frame **frames = pool_owner(pool);
    frame->pool = pool;
    frame->pool_index = pool_vacancy(pool);
    frame->referenced = true;
    ASSERT(frame->pool_index != NO_FRAME);
    frames[frame->pool_index] = frame;
    pool_insert(pool);
}

static void leave_pool(struct frame *frame, bool evicted)
{
    if (!frame->pool)
        return;
    struct frame **frames = pool_owner(frame->pool);
    pool_remove(frame->pool, frame->pool_index, evicted);
    frames[frame->pool_index] = NULL;
    frame->pool = NULL;
}

static struct pool *pool_for(const struct frame *frame)
{
    if (frame->locks || frame->failed)
        return NULL;
    struct pool *pool = pools.unmapped;
    if (frame->mappings)
        pool = rmap_next(frame->mappings) ? NULL : pte_owner(frame->mappings)->pool;
    bool has_room = pool && (pool == frame->pool || pool_vacancy(pool) != NO_FRAME);
    return has_room ? pool : pools.common;
}

void replace_catch_up(void)
{
    while (!list_empty(&changed_frames)) {
        struct frame *frame = CONTAINER(changed_frames.next, struct frame, link);
        struct pool *pool = pool_for(frame);
        list_remove(&frame->link);
        frame->changed = false;
        if (pool != frame->pool)
            leave_pool(frame, false);
        if (pool != frame->pool)
            join_pool(frame, pool);
    }
}

void replace_insert(struct frame *frame)
{
    if (policy_choice.is_local)
        frame_note_change(frame); /* nobody maps it yet, so whose it is remains to be seen */
    else
        join_pool(frame, pools.common);
}

void replace_remove(struct frame *frame, bool evicted)
{
    leave_pool(frame, evicted);
    if (frame->changed || frame->awaits_slot)
        list_remove(&frame->link);
    frame->changed = frame->awaits_slot = false;
}

void replace_move(struct frame *to)
{
    if (to->pool)
        ((struct frame **)pool_owner(to->pool))[to->pool_index] = to;
}

/* The policy is in the middle of its search, so the page leaves the pool only after that. */
void replace_await_slot(struct frame *frame)
{
    if (!frame->awaits_slot)
        list_push_back(&found_stuck, &frame->link);
    frame->awaits_slot = true;
}

static void set_aside_the_stuck(void)
{
    while (!list_empty(&found_stuck)) {
        struct frame *frame = CONTAINER(found_stuck.next, struct frame, link);
        leave_pool(frame, false);
        list_remove(&frame->link);
        list_push_back(&awaiting_slots, &frame->link);
    }
}

void replace_offer_slots(uint32_t count)
{
    for (; count > 0 && !list_empty(&awaiting_slots); count--)
        frame_note_change(CONTAINER(awaiting_slots.next, struct frame, link));
}

struct frame *replace_frame_in(struct pool *pool, int index)
{
    return index >= 0 && index < pool_size(pool) ? frame_in(pool_owner(pool), index) : NULL;
}

/* ---- Running the policy ---- */

void replace_touch(struct frame *frame)
{
    frame->referenced = true;
    if (!policy_choice.sees_every_reference)
        return;
    replace_catch_up();
    if (frame->pool)
        pool_touch(frame->pool, frame->pool_index);
}

void replace_advance(uint32_t ms)
{
    replace_catch_up();
    pool_advance(pools.common, ms);
    if (pools.unmapped)
        pool_advance(pools.unmapped, ms);
}

struct frame *replace_pick(struct pool *pool, struct victim_search *wanted)
{
    replace_catch_up();
    search = wanted;
    int index = pool_pick(pool);
    search = NULL;
    struct frame *victim = replace_frame_in(pool, index);
    if (index != NO_FRAME && !(victim && wanted->accepts(wanted, victim)))
        panic("policy %s picked its frame %d, which is empty, pinned or busy",
              policy_choice.policy->name, index);
    set_aside_the_stuck();
    return victim;
}
