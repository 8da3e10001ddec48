/* The kernel's side of the replacement policy.
 *
 * The active pages form one pool, which the booted policy manages.  A policy
 * numbers its frames from 0, so each has a pool index besides its own number.
 * This module answers the policy's questions from the coremap and the page
 * tables.  Nothing here sleeps. */
#pragma once

#include "mm/frame/coremap.h"
#include "mm/policy/lib/pool.h"

/* The policy, and the parameters that the command line gave it. */
struct policy_choice {
    const struct policy *policy;
    uint32_t values[POLICY_PARAMS_MAX];
    bool given[POLICY_PARAMS_MAX];
    bool sees_every_reference; /* they all trap, so it need not rely on the A bit */
};

extern struct policy_choice policy_choice;

/* The settings for a pool under the booted policy, less its machine and owner. */
struct pool_config replace_config(int size, bool time_is_references);

void replace_init(uint32_t size);
void replace_insert(struct frame *frame);
void replace_remove(struct frame *frame, bool evicted);
void replace_touch(struct frame *frame); /* a reference that the kernel saw */
void replace_advance(uint32_t ms);

/* The frame at INDEX in the pool, or NULL. */
struct frame *replace_frame_in(int index);

/* What the caller of replace_pick() will accept, and will do for the policy. */
struct victim_search {
    bool (*accepts)(struct victim_search *search, struct frame *frame);
    void (*schedule_write)(struct victim_search *search, struct frame *frame);
};

/* Asks the policy for a victim; NULL if no page is acceptable. */
struct frame *replace_pick(struct victim_search *search);
