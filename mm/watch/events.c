/* Passes events of the plain path on to whoever wants them.  An event that only one module wants
 * is not here: that module defines it itself. */
#include "mm/events.h"

#include "kernel/lib/options.h"
#include "mm/calls/freed.h"
#include "mm/calls/large.h"
#include "mm/calls/limits.h"
#include "mm/calls/speedups.h"
#include "mm/load/load.h"
#include "mm/load/loadctl.h"
#include "mm/load/local.h"
#include "mm/load/pure.h"
#include "mm/load/quota.h"
#include "mm/load/workset.h"
#include "mm/space/space.h"
#include "mm/watch/audit.h"
#include "mm/watch/exact.h"
#include "mm/watch/explain.h"
#include "mm/watch/refs.h"
#include "mm/watch/watch.h"

static bool quotas_apply(void)
{
    return options.alloc != ALLOC_GLOBAL;
}

/* ---- Questions ---- */

struct pool *event_choose_pool(const struct frame *frame)
{
    return quotas_apply() ? local_pool_for(frame) : common_pool;
}

/* ---- The machine ---- */

void event_paging_starts(void)
{
    policy_choice.sees_every_reference = options.exact;
    freed_init();
    if (quotas_apply())
        local_init();
}

void event_tick(uint32_t now_ms, uint32_t busy_ms)
{
    if (quotas_apply()) {
        local_advance(busy_ms);
        quota_divide();
    }
    if (options.loadctl && options.paging != PAGING_PURE)
        loadctl_tick(now_ms);
    if (options.audit && !options.schedule) /* or else the seed decides when to audit */
        audit_tick();
}

/* ---- Frames and entries ---- */

void event_frame_freed(struct frame *frame)
{
    if (options.audit)
        audit_poison(frame);
}

bool event_page_needs_pool(struct frame *frame)
{
    if (quotas_apply())
        frame_doubt_pool(frame); /* nobody maps it yet, so whose it is remains to be seen */
    return quotas_apply();
}

void event_entry_attached(const pte_t *pte, struct frame *frame)
{
    if (quotas_apply())
        local_count_mapping(pte, frame, 1);
}

void event_entry_detaches(const pte_t *pte, struct frame *frame)
{
    if (quotas_apply())
        local_count_mapping(pte, frame, -1);
}

/* ---- Pages that come and go ---- */

bool event_frames_are_short(int count)
{
    return freed_evict() || prefetch_drop(true) || (quotas_apply() && quota_reclaim(count) > 0);
}

bool event_no_page_can_leave(void)
{
    return prefetch_drop(false);
}

void event_page_evicted(const struct frame *frame, bool dirty, bool by_policy)
{
    if (options.explain)
        explain_victim(frame, dirty, by_policy);
}

/* ---- Faults ---- */

int event_fault_begins(struct fault *fault)
{
    if (loadctl_is_alert)
        loadctl_note_fault(fault);
    int error = fault->space->watch->exercise ? refs_make_room(fault) : 0;
    if (!error && quotas_apply())
        quota_enforce(fault);
    return error;
}

void event_fault_served(struct fault *fault)
{
    if (fault->write && fault->region->object && !(fault->region->flags & REGION_SHARED))
        fault->region->object->has_been_copied = true;
    if (!options.exact && !quotas_apply()) /* these two must see each page come in by itself */
        map_around(fault);
    if (fault->space->watch->exercise)
        refs_note_reference(fault);
    if (options.explain)
        explain_fault(fault);
    if (options.exact && !(fault->region->flags & REGION_LARGE))
        exact_admit(fault);
    if (options.audit)
        audit_tlb_watch(fault->space, fault->address);
}

bool event_write_was_trapped(const struct fault *fault)
{
    bool hides_pages = options.exact || fault->region->flags & REGION_MANAGED;
    return hides_pages &&
           region_rights(fault->region, frame_at(*fault->pte), *fault->pte) & PTE_WRITABLE;
}

bool event_wants_single_step(const struct fault *fault)
{
    return fault->region->flags & REGION_MANAGED;
}

bool event_single_step_done(struct addrspace *space)
{
    if (!space->watch->exercise)
        return false;
    refs_hide_pages(space);
    return true;
}

/* ---- Address spaces, and their processes ---- */

/* The records of a space are allocated together. */
struct records {
    struct calls calls;
    struct load load;
    struct watch watch;
};

int event_space_made(struct addrspace *space)
{
    struct records *records = kmalloc(sizeof *records);
    if (!records)
        return -ENOMEM;
    space->calls = &records->calls;
    space->load = &records->load;
    space->watch = &records->watch;
    space->calls->hides_pages = options.exact;
    space->load->sharing.family = cache_fresh_page_ids();
    return 0;
}

int event_space_copied(struct addrspace *parent, struct addrspace *child)
{
    sharing_note_fork(parent, child);
    if (parent->watch->exercise)
        refs_leave_out(child);
    if (options.exact)
        exact_hide_all(child);
    int error = pure_inherit(parent, child);
    return error ? error : large_unshare(parent, child);
}

void event_space_ends(struct addrspace *space)
{
    refs_close(space);
    if (quotas_apply())
        local_end(space);
    kfree(CONTAINER(space->calls, struct records, calls));
}

int event_region_grows(const struct addrspace *space, const struct region *region, uint32_t count)
{
    return region_check_growth(space, region, count);
}

void event_program_may_go_on(struct addrspace *space)
{
    uint32_t ms = space->load->fresh_ms;
    space->load->fresh_ms = 0;
    if (ms > 0)
        workset_advance(space, ms);
    if (space->load->suspended || space->load->must_swap)
        loadctl_obey(space);
}

bool event_program_is_held(const struct addrspace *space)
{
    return space->load->suspended;
}

void event_program_goes_on(const struct addrspace *space)
{
    if (options.audit)
        audit_tlb(space);
}

void event_process_ran(struct addrspace *space, uint32_t ms, bool yielded)
{
    space->load->fresh_ms += ms;
    space->load->yielded = yielded;
}

void event_process_waits(struct addrspace *space, enum waiting why)
{
    if (space->load->waiting != WAITING_FOR_FRAMES) /* pure.c says when that is over */
        space->load->waiting = why;
}
