/* The kernel's side of the replacement policy.
 *
 * The policy manages a pool: the active pages that could be evicted.  It numbers
 * their frames from 0, so each has a pool index besides its own number.  This
 * module answers the policy's questions from the coremap and the page tables.
 *
 * A search for a victim must not wade through pages that cannot go.  So a page
 * is in no pool while it is locked, or cannot be written out.  And for local
 * replacement there are several pools, each with the policy running in it:
 *
 *     mapped by one entry  ->  its space's own pool, if that has one
 *     mapped by none       ->  pools.unmapped, if there is one
 *     any other            ->  pools.common
 *
 * Nothing here sleeps. */
#pragma once

#include "mm/frame/coremap.h"
#include "mm/policy/lib/pool.h"

/* The policy, and the parameters that the command line gave it. */
struct policy_choice {
    const struct policy *policy;
    uint32_t values[POLICY_PARAMS_MAX];
    bool given[POLICY_PARAMS_MAX];
    bool sees_every_reference; /* they all trap, so it need not rely on the A bit */
    bool is_local;             /* each space is to have a pool of its own */
};

struct pools {
    struct pool *common;
    struct pool *unmapped; /* NULL unless replacement is local */
};

extern struct policy_choice policy_choice;
extern struct pools pools;

void replace_init(uint32_t size);

/* An empty pool, in one piece of zeroed memory from ALLOCATE, which is the caller's
 * to choose and may sleep; NULL if it gives none. */
struct pool *replace_make_pool(int size, void *(*allocate)(size_t size));

/* A page has become active, or is about to stop being so. */
void replace_insert(struct frame *frame);
void replace_remove(struct frame *frame, bool evicted);

/* TO has taken over another frame's page.  The policy does not notice. */
void replace_move(struct frame *to);

void replace_touch(struct frame *frame); /* a reference that the kernel saw */
void replace_advance(uint32_t ms);

/* Puts each page that frame_note_change() was told of where it now belongs. */
void replace_catch_up(void);

/* While swap is full, a search sets aside each page that it finds in need of a
 * slot. */
void replace_await_slot(struct frame *frame);

/* Lets COUNT of those back into their pools, those first that have waited longest. */
void replace_offer_slots(uint32_t count);

/* The frame at INDEX in POOL, or NULL. */
struct frame *replace_frame_in(struct pool *pool, int index);

/* What the caller of replace_pick() will accept, and will do for the policy. */
struct victim_search {
    bool (*accepts)(struct victim_search *search, struct frame *frame);
    void (*schedule_write)(struct victim_search *search, struct frame *frame);
};

/* Asks the policy for a victim in POOL; NULL if no page is acceptable. */
struct frame *replace_pick(struct pool *pool, struct victim_search *search);
