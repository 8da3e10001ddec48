#include "mm/frame/replace.h"

#include "kernel/lib/options.h"
#include "mm/frame/rmap.h"

struct policy_choice policy_choice;

static struct pool *pool;
static struct frame **seats;
static struct victim_search *search; /* during a pick */

/* ---- The policy's questions ---- */

static bool is_evictable(void *owner, int seat)
{
    (void)owner;
    return !search || search->accepts(search, seats[seat]);
}

static FAST_PATH bool is_referenced(void *owner, int seat, bool clear)
{
    (void)owner;
    return frame_referenced(seats[seat], clear);
}

static bool is_dirty(void *owner, int seat)
{
    (void)owner;
    return frame_dirty(seats[seat], false);
}

static void schedule_write(void *owner, int seat)
{
    (void)owner;
    if (search)
        search->schedule_write(search, seats[seat]);
}

static uint32_t page_name(void *owner, int seat)
{
    (void)owner;
    return seats[seat]->name;
}

/* A shared page ages with the process that mapped it last, and an unmapped one with the machine. */
static uint32_t owner_time(void *owner, int seat)
{
    (void)owner;
    pte_t *mapping = seats[seat]->mappings;
    return mapping ? pte_owner(mapping)->run_ms : pool_now(pool);
}

static const struct pool_machine real_machine = {
    .evictable = is_evictable,
    .referenced = is_referenced,
    .dirty = is_dirty,
    .schedule_write = schedule_write,
    .page = page_name,
    .owner_time = owner_time,
};

/* ---- The kernel's reports ---- */

struct pool_config replace_config(int size, bool time_is_references)
{
    struct pool_config config = {
        .policy = policy_choice.policy,
        .size = size,
        .seed = options.seed,
        .sees_every_reference = time_is_references || options.exact,
    };
    for (int i = 0; i < POLICY_PARAMS_MAX; i++) {
        const struct policy_param *param = &config.policy->params[i];
        uint32_t usual = time_is_references ? param->in_references : param->in_milliseconds;
        config.params[i] = policy_choice.given[i] ? policy_choice.values[i] : usual;
    }
    return config;
}

void replace_init(uint32_t seat_count)
{
    struct pool_config config = replace_config(seat_count, false);
    config.machine = &real_machine;
    config.spare_newest = true;
    if (config.policy->needs_future) /* it serves only the pool of `refs`, which knows the future */
        config.policy = policy_find("clock");
    seats = coremap_reserve(seat_count * sizeof(struct frame *));
    pool = pool_create(coremap_reserve(pool_bytes(&config)), &config);
}

void replace_insert(struct frame *frame)
{
    frame->seat = pool_vacancy(pool);
    frame->referenced = true;
    ASSERT(frame->seat != NO_FRAME);
    seats[frame->seat] = frame;
    pool_insert(pool);
}

void replace_remove(struct frame *frame, bool evicted)
{
    pool_remove(pool, frame->seat, evicted);
    seats[frame->seat] = NULL;
}

void replace_touch(struct frame *frame)
{
    frame->referenced = true;
    if (options.exact)
        pool_touch(pool, frame->seat);
}

void replace_advance(uint32_t ms)
{
    pool_advance(pool, ms);
}

struct frame *replace_frame_in(int seat)
{
    return seat < pool_size(pool) && pool_holds(pool, seat) ? seats[seat] : NULL;
}

struct frame *replace_pick(struct victim_search *wanted)
{
    search = wanted;
    int seat = pool_pick(pool);
    search = NULL;
    if (seat == NO_FRAME)
        return NULL;
    if (!replace_frame_in(seat) || !wanted->accepts(wanted, seats[seat]))
        panic("policy %s picked its frame %d, which is empty, pinned or busy",
              policy_choice.policy->name, seat);
    return seats[seat];
}
