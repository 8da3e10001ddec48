/* Passes the core's events on to the features that are switched on. */
#include "mm/events.h"

#include "kernel/lib/options.h"
#include "mm/load/load.h"
#include "mm/load/loadctl.h"
#include "mm/load/local.h"
#include "mm/load/quota.h"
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

void event_paging_starts(void)
{
    policy_choice.sees_every_reference = options.exact;
    policy_choice.is_local = quotas_apply();
    coremap.poisons_free_frames = options.audit;
}

void event_tick(uint32_t now_ms, uint32_t busy_ms)
{
    if (quotas_apply()) {
        local_advance(busy_ms);
        quota_divide();
    }
    if (options.loadctl && options.paging != PAGING_PURE)
        loadctl_tick(now_ms);
    if (options.audit)
        audit_tick();
}

int event_space_made(struct addrspace *space)
{
    space->hides_pages = options.exact;
    space->maps_singly = options.exact || quotas_apply();
    space->tables.replaces_locally = quotas_apply();
    if ((space->load = kmalloc(sizeof *space->load)) &&
        (space->watch = kmalloc(sizeof *space->watch)))
        return 0;
    kfree(space->load);
    return -ENOMEM;
}

void event_space_ends(struct addrspace *space)
{
    refs_close(space);
    if (quotas_apply())
        local_end(space);
    kfree(space->watch);
    kfree(space->load);
}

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
    if (fault->space->watch->exercise)
        refs_note_reference(fault);
    if (options.explain)
        explain_fault(fault);
    if (options.exact && !(fault->region->flags & REGION_LARGE))
        exact_admit(fault);
    if (options.audit)
        audit_tlb_watch(fault->space, fault->address);
}

int event_frames_are_short(int count)
{
    return quotas_apply() ? quota_reclaim(count) : 0;
}

void event_page_evicted(const struct frame *frame, bool dirty, bool by_policy)
{
    if (options.explain)
        explain_victim(frame, dirty, by_policy);
}
