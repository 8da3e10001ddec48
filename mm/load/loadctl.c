#include "mm/load/loadctl.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/load/quota.h"
#include "mm/mapping.h"
#include "mm/space/space.h"

enum { TURN_MS = 2000, SMALL_PAGES = 32 };

static struct list suspended_processes = EMPTY_LIST(suspended_processes);

/* ---- Deciding ---- */

/* A working set larger than memory gains little from having all of it. */
static uint32_t demand(const struct addrspace *space)
{
    uint32_t wanted = quota_demand(space);
    return wanted > quota_total() ? quota_total() * 3 / 4 : wanted;
}

static bool is_large(const struct addrspace *space)
{
    return demand(space) > max(quota_total() / 8, SMALL_PAGES);
}

struct survey {
    uint32_t demand;           /* of those that want to run */
    int large_count;           /* how many of them are large... */
    struct addrspace *longest; /* ...and which of those has had the longest turn */
    struct addrspace *next;    /* who has been suspended longest */
};

static bool is_earlier(const struct addrspace *space, const struct addrspace *other)
{
    return !other || (int)(space->load->since - other->load->since) < 0;
}

static struct survey take_survey(void)
{
    struct survey survey = {0};
    for_each_space (space) {
        if (space->load->suspended) {
            survey.next = is_earlier(space, survey.next) ? space : survey.next;
        } else if (space->load->waiting == NOT_WAITING && !space->load->yielded) {
            survey.demand += demand(space);
            survey.large_count += is_large(space);
            if (is_large(space) && is_earlier(space, survey.longest))
                survey.longest = space;
        }
    }
    return survey;
}

void loadctl_tick(uint32_t now_ms)
{
    static uint32_t last_resumed_ms;
    struct survey survey = take_survey();
    struct addrspace *next = survey.next;
    bool memory_is_full = page_frames_ready() - pages.inactive <= watermarks.high;

    if (survey.longest && survey.large_count > 1 && survey.demand > quota_total() &&
        memory_is_full) {
        survey.longest->load->suspended = true;
        survey.longest->load->since = now_ms;
        counters.suspensions++;
    } else if (next && (survey.large_count == 0 || survey.demand + demand(next) <= quota_total() ||
                        min(now_ms - next->load->since, now_ms - last_resumed_ms) >= TURN_MS)) {
        next->load->suspended = false;
        next->load->since = last_resumed_ms = now_ms;
        wake_all(&suspended_processes);
    }
}

/* ---- Obeying ---- */

static bool key_in_working_set(const struct page_source *source, uint32_t page,
                               struct page_key *key)
{
    const struct region_source *self = CONTAINER(source, struct region_source, source);
    pte_t *pte = pagetable_find(&self->space->tables, page * PAGE_SIZE);
    return pte && *pte & PTE_USED &&
           region_key_at(self->space, self->region, page * PAGE_SIZE, key);
}

/* Fast path: reads back in a few large requests what would otherwise fault in page by page. */
static void swap_in(struct addrspace *space)
{
    for_each_region (region, space, 0, USER_END) {
        struct region_source used = region_source(space, region, 0, USER_END);
        used.source.key_at = key_in_working_set;
        prefetch_all(&used.source);
    }
}

void loadctl_obey(struct addrspace *space)
{
    if (thread_is_killed()) /* it is about to go, and the child of its vfork() may be using SPACE */
        return;
    progress_release(space);
    mapping_page_out(space, 0, USER_END);
    while (space->load->suspended)
        if (sleep_interruptibly(&suspended_processes) != 0)
            return;
    /* With swap full, room could be made only by dropping what has just been read. */
    if (options.prefetch && quota_demand(space) <= quota_total() && swap_spare() > 0)
        swap_in(space);
}
