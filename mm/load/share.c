#include "mm/load/share.h"

#include "kernel/lib/options.h"
#include "mm/frame/page.h"
#include "mm/load/workset.h"
#include "mm/pager/evict.h"
#include "mm/pager/pageout.h"

enum { SHARE_MIN = 8 }; /* one instruction's six pages, and room to copy one */

/* Page-fault frequency, in faults for each second of the process's own time. */
enum { RATE_LOW = 100, RATE_HIGH = 1000, RATE_PERIOD_MS = 8, RATE_PERIOD_FAULTS = 64 };

static bool shares_are_fixed(void)
{
    return options.alloc == ALLOC_EQUAL || options.alloc == ALLOC_PROPORTIONAL;
}

uint32_t share_total(void)
{
    uint32_t frames = min(pages.limit, pages.total + coremap.free);
    return frames - min(watermarks.high, frames / 2);
}

static uint32_t wanted_by_fault_rate(struct addrspace *space)
{
    uint32_t wanted = space->share.wanted, ran_ms = space->tables.run_ms - space->share.rated_at;
    if (ran_ms < RATE_PERIOD_MS && space->share.faults < RATE_PERIOD_FAULTS)
        return wanted;
    uint32_t latest = space->share.faults * 1000 / max(ran_ms, 1);
    uint32_t rate = space->share.fault_rate = (space->share.fault_rate + latest) / 2;
    space->share.faults = 0;
    space->share.rated_at = space->tables.run_ms;
    if (rate > RATE_HIGH)
        return max(wanted, space->tables.sole) * 9 / 8 + SHARE_MIN;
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
        return min(workset_size(space) * 9 / 8 + SHARE_MIN, share_total());
    default:
        return min(wanted_by_fault_rate(space), min(space->size, share_total()));
    }
}

void share_divide(void)
{
    if (options.alloc == ALLOC_GLOBAL)
        return;
    uint64_t total = share_total(), all_wanted = 0;
    for_each_space (space) {
        space->share.wanted = frames_wanted(space);
        all_wanted += space->load.suspended ? 0 : space->share.wanted;
    }
    bool scale = all_wanted > (shares_are_fixed() ? 0 : total);
    for_each_space (space) {
        uint32_t frames = scale ? total * space->share.wanted / all_wanted : space->share.wanted;
        space->share.frames = max(frames, SHARE_MIN);
    }
}

uint32_t share_demand(const struct addrspace *space)
{
    if (shares_are_fixed())
        return min(workset_size(space), space->share.frames);
    return options.alloc == ALLOC_PFF ? space->share.wanted : workset_size(space);
}

static bool will_take_frame(const struct fault *fault)
{
    pte_t *pte = pagetable_find(&fault->space->tables, fault->address);
    return !pte || !(*pte & PTE_RESIDENT) || (fault->write && rmap_next(frame_at(*pte)->mappings));
}

static bool is_at_share(const struct addrspace *space)
{
    bool frames_are_scarce = page_frames_ready() - pages.inactive <= watermarks.high;
    return space->tables.sole >= space->share.frames && (shares_are_fixed() || frames_are_scarce);
}

void share_enforce(const struct fault *fault)
{
    struct addrspace *space = fault->space;
    if (!will_take_frame(fault))
        return;
    space->share.faults++;
    if (is_at_share(space))
        share_divide(); /* the share may be out of date */
    if (is_at_share(space)) {
        uint32_t batch = options.pageout ? min(watermarks.batch, space->share.frames / 16) : 0;
        uint32_t excess = min(space->tables.sole - space->share.frames, 2); /* a little at a time */
        evict_by_policy(max(batch, 1 + excess), &space->tables, false);
    }
}

/* When frames are short all round, the process that is furthest into its share pays. */
static struct pagetable *greediest(void)
{
    struct pagetable *found = NULL;
    uint64_t highest = 0;
    for_each_space (space) {
        uint64_t fullness = ((uint64_t)space->tables.sole << 10) / (space->share.frames + 1);
        if (fullness > highest && space->tables.sole > SHARE_MIN) {
            highest = fullness;
            found = &space->tables;
        }
    }
    return found;
}

void share_init(void)
{
    if (options.alloc != ALLOC_GLOBAL)
        pageout_preferred_loser = greediest;
}
