#include "mm/load/quota.h"

#include "kernel/lib/options.h"
#include "mm/load/workset.h"
#include "mm/space/space.h"

enum { QUOTA_MIN = 8 }; /* one instruction's six pages, and room to copy one */

/* Page-fault frequency, in faults for each second of the process's own time. */
enum { RATE_LOW = 100, RATE_HIGH = 1000, RATE_PERIOD_MS = 8, RATE_PERIOD_FAULTS = 64 };

static bool quotas_are_fixed(void)
{
    return options.alloc == ALLOC_EQUAL || options.alloc == ALLOC_PROPORTIONAL;
}

uint32_t quota_total(void)
{
    uint32_t frames = min(pages.limit, pages.total + coremap.free);
    return frames - min(watermarks.high, frames / 2);
}

static uint32_t wanted_by_fault_rate(struct addrspace *space)
{
    uint32_t wanted = space->load->quota.wanted,
             ran_ms = space->tables.run_ms - space->load->quota.rated_at;
    if (ran_ms < RATE_PERIOD_MS && space->load->quota.faults < RATE_PERIOD_FAULTS)
        return wanted;
    uint32_t latest = space->load->quota.faults * 1000 / max(ran_ms, 1);
    uint32_t rate = space->load->quota.fault_rate = (space->load->quota.fault_rate + latest) / 2;
    space->load->quota.faults = 0;
    space->load->quota.rated_at = space->tables.run_ms;
    if (rate > RATE_HIGH)
        return max(wanted, space->tables.sole) * 9 / 8 + QUOTA_MIN;
    return rate < RATE_LOW ? wanted - wanted / 32 : wanted;
}

static uint32_t frames_wanted(struct addrspace *space)
{
    switch (options.alloc) {
    case ALLOC_EQUAL:
        return 1;
    case ALLOC_PROPORTIONAL:
        return space->size;
    case ALLOC_WS:
        return min(workset_size(space) * 9 / 8 + QUOTA_MIN, quota_total());
    default:
        return min(wanted_by_fault_rate(space), min(space->size, quota_total()));
    }
}

void quota_divide(void)
{
    uint64_t total = quota_total(), all_wanted = 0;
    for_each_space (space) {
        space->load->quota.wanted = frames_wanted(space);
        all_wanted += space->load->suspended ? 0 : space->load->quota.wanted;
    }
    bool scale = all_wanted > (quotas_are_fixed() ? 0 : total);
    for_each_space (space) {
        uint32_t frames =
            scale ? total * space->load->quota.wanted / all_wanted : space->load->quota.wanted;
        space->load->quota.frames = max(frames, QUOTA_MIN);
    }
}

uint32_t quota_demand(const struct addrspace *space)
{
    if (quotas_are_fixed())
        return min(workset_size(space), space->load->quota.frames);
    return options.alloc == ALLOC_PFF ? space->load->quota.wanted : workset_size(space);
}

static bool will_take_frame(const struct fault *fault)
{
    pte_t *pte = pagetable_find(&fault->space->tables, fault->address);
    return !pte || !(*pte & PTE_RESIDENT) || (fault->write && rmap_next(frame_at(*pte)->mappings));
}

static bool is_at_quota(const struct addrspace *space)
{
    bool frames_are_scarce = page_frames_ready() - pages.inactive <= watermarks.high;
    return space->tables.sole >= space->load->quota.frames &&
           (quotas_are_fixed() || frames_are_scarce);
}

void quota_enforce(const struct fault *fault)
{
    struct addrspace *space = fault->space;
    if (!will_take_frame(fault))
        return;
    space->load->quota.faults++;
    if (is_at_quota(space))
        quota_divide(); /* the quota may be out of date */
    if (is_at_quota(space)) {
        uint32_t batch =
            options.pageout ? min(watermarks.batch, space->load->quota.frames / 16) : 0;
        uint32_t excess =
            min(space->tables.sole - space->load->quota.frames, 2); /* a little at a time */
        evict_by_policy(max(batch, 1 + excess), &space->tables, false);
    }
}

/* When frames are short all round, the process that is furthest into its quota pays. */
static struct pagetable *greediest(void)
{
    struct pagetable *found = NULL;
    uint64_t highest = 0;
    for_each_space (space) {
        uint64_t fullness = ((uint64_t)space->tables.sole << 10) / (space->load->quota.frames + 1);
        if (fullness > highest && space->tables.sole > QUOTA_MIN) {
            highest = fullness;
            found = &space->tables;
        }
    }
    return found;
}

int quota_reclaim(int count)
{
    struct pagetable *loser = greediest();
    return loser ? evict_by_policy(count, loser, true) : 0;
}
