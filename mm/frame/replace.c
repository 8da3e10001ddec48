#include "mm/frame/replace.h"

#include "kernel/lib/options.h"
#include "mm/frame/rmap.h"

struct policy_choice policy_choice;

static struct pool *pool;
static struct frame **pool_frames;
static struct victim_search *search; /* during a pick */

/* ---- The policy's questions ---- */

static bool is_evictable(void *owner, int index)
{
    (void)owner;
    return !search || search->accepts(search, pool_frames[index]);
}

static FAST_PATH bool is_referenced(void *owner, int index, bool clear)
{
    (void)owner;
    return frame_referenced(pool_frames[index], clear);
}

static bool is_dirty(void *owner, int index)
{
    (void)owner;
    return frame_dirty(pool_frames[index], false);
}

static void schedule_write(void *owner, int index)
{
    (void)owner;
    if (search)
        search->schedule_write(search, pool_frames[index]);
}

static uint32_t page_id(void *owner, int index)
{
    (void)owner;
    return pool_frames[index]->page_id;
}

/* A shared page ages with the process that mapped it last, and an unmapped one with the machine. */
static uint32_t owner_time(void *owner, int index)
{
    (void)owner;
    pte_t *mapping = pool_frames[index]->mappings;
    return mapping ? pte_owner(mapping)->run_ms : pool_now(pool);
}

static const struct pool_machine real_machine = {
    .evictable = is_evictable,
    .referenced = is_referenced,
    .dirty = is_dirty,
    .schedule_write = schedule_write,
    .page = page_id,
    .owner_time = owner_time,
};

/* ---- The kernel's reports ---- */

struct pool_config replace_config(int size, bool time_is_references)
{
    struct pool_config config = {
        .policy = policy_choice.policy,
        .size = size,
        .seed = options.seed,
        .sees_every_reference = time_is_references || policy_choice.sees_every_reference,
    };
    for (int i = 0; i < POLICY_PARAMS_MAX; i++) {
        const struct policy_param *param = &config.policy->params[i];
        uint32_t usual = time_is_references ? param->in_references : param->in_milliseconds;
        config.params[i] = policy_choice.given[i] ? policy_choice.values[i] : usual;
    }
    return config;
}

void replace_init(uint32_t size)
{
    struct pool_config config = replace_config(size, false);
    config.machine = &real_machine;
    config.spare_newest = true;
    if (config.policy->needs_future) /* the future of real programs is unknown */
        config.policy = policy_find("clock");
    pool_frames = coremap_reserve(size * sizeof(struct frame *));
    pool = pool_create(coremap_reserve(pool_bytes(&config)), &config);
}

void replace_insert(struct frame *frame)
{
    frame->pool_index = pool_vacancy(pool);
    frame->referenced = true;
    ASSERT(frame->pool_index != NO_FRAME);
    pool_frames[frame->pool_index] = frame;
    pool_insert(pool);
}

void replace_remove(struct frame *frame, bool evicted)
{
    pool_remove(pool, frame->pool_index, evicted);
    pool_frames[frame->pool_index] = NULL;
}

void replace_touch(struct frame *frame)
{
    frame->referenced = true;
    if (policy_choice.sees_every_reference)
        pool_touch(pool, frame->pool_index);
}

void replace_advance(uint32_t ms)
{
    pool_advance(pool, ms);
}

struct frame *replace_frame_in(int index)
{
    return index < pool_size(pool) && pool_holds(pool, index) ? pool_frames[index] : NULL;
}

struct frame *replace_pick(struct victim_search *wanted)
{
    search = wanted;
    int index = pool_pick(pool);
    search = NULL;
    if (index == NO_FRAME)
        return NULL;
    if (!replace_frame_in(index) || !wanted->accepts(wanted, pool_frames[index]))
        panic("policy %s picked its frame %d, which is empty, pinned or busy",
              policy_choice.policy->name, index);
    return pool_frames[index];
}
