/* load/: who gets how much?
 *
 * The plain path serves each fault as it comes, and lets the policy take the frame
 * from anybody.  When several processes want more memory than there is, that
 * ends in thrashing.  Here are the textbook's answers:
 *
 *   workset.h   measures what each process needs
 *   sharing.h   ...counting only once a page that several of them use
 *   quota.h     alloc=         gives each process frames of its own
 *   local.h                    ...and a pool of its own, in which to replace them
 *   loadctl.h   loadctl=on     suspends some, so that the rest fit
 *   pure.h      paging=pure    starts a job only when all of it fits
 *
 * They hear what it does through mm/watch/events.c. */
#pragma once

#include "mm/events.h"
#include "mm/space/addrspace.h"

enum { PTE_USED = PTE_NOTE }; /* see workset.h */

/* The pages that a process has used in one window: see sharing.h. */
enum { SAMPLE_WORDS = 32 };

struct page_sample {
    uint32_t unshared;           /* how many are its alone */
    uint32_t bits[SAMPLE_WORDS]; /* a sample of the rest */
};

/* What this layer keeps for each address space. */
struct load {
    enum waiting waiting;
    bool yielded;        /* it gave the CPU up of its own accord, in its last tick */
    bool suspended;      /* by load control... */
    uint32_t since;      /* ...and when that last changed, in milliseconds */
    bool must_swap;      /* it has yet to swap itself out, if suspended, or else in */
    uint32_t run_ms;     /* its virtual time: how long its process has run... */
    uint32_t fresh_ms;   /* ...but for this much, which workset_advance() has yet to be told */
    uint32_t sole;       /* under alloc=: its entries whose frame no other entry maps... */
    struct pool *pool;   /* ...the pool for those frames, or NULL... */
    uint32_t pool_asked; /* ...and the size last sought for that */
    struct {
        uint32_t used; /* entries with PTE_USED */
        uint32_t last, window_start, borrowed;
    } workset;
    struct {
        struct page_sample now, last;
        uint32_t family; /* the same for a program and all that it has forked */
    } sharing;
    struct quota {
        uint32_t frames, wanted;
        uint32_t faults, fault_rate, rated_at;
    } quota;
};

static inline bool load_wants_to_run(const struct addrspace *space)
{
    return space->load->waiting == NOT_WAITING && !space->load->yielded && !space->load->suspended;
}
