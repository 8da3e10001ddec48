#include "mm/load/loadctl.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/frame/page.h"
#include "mm/frame/swap.h"
#include "mm/load/share.h"
#include "mm/mapping.h"
#include "mm/pager/pageout.h"
#include "mm/space/progress.h"
#include "mm/space/region.h"

enum { TURN_MS = 2000, SMALL_PAGES = 32 };

static struct list suspended_processes = EMPTY_LIST(suspended_processes);

/* ---- Deciding ---- */

/* A working set larger than memory gains little from having all of it. */
static uint32_t demand(const struct addrspace *space)
{
    uint32_t wanted = share_demand(space);
    return wanted > share_total() ? share_total() * 3 / 4 : wanted;
}

static bool is_large(const struct addrspace *space)
{
    return demand(space) > max(share_total() / 8, SMALL_PAGES);
}

struct survey {
    uint32_t demand;           /* of those that want to run */
    int large_count;           /* how many of them are large... */
    struct addrspace *longest; /* ...and which of those has had the longest turn */
    struct addrspace *next;    /* who has been suspended longest */
};

static bool is_earlier(const struct addrspace *space, const struct addrspace *other)
{
    return !other || (int)(space->load.since - other->load.since) < 0;
}

static struct survey take_survey(void)
{
    struct survey survey = {0};
    for_each_space (space) {
        if (space->load.suspended) {
            survey.next = is_earlier(space, survey.next) ? space : survey.next;
        } else if (space->waiting == NOT_WAITING && !space->load.yielded) {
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
    if (!options.loadctl || options.paging == PAGING_PURE)
        return;
    struct survey survey = take_survey();
    struct addrspace *next = survey.next;
    bool memory_is_full = page_frames_ready() - pages.inactive <= watermarks.high;

    if (survey.longest && survey.large_count > 1 && survey.demand > share_total() &&
        memory_is_full) {
        survey.longest->load.suspended = true;
        survey.longest->load.since = now_ms;
        counters.suspensions++;
    } else if (next && (survey.large_count == 0 || survey.demand + demand(next) <= share_total() ||
                        min(now_ms - next->load.since, now_ms - last_resumed_ms) >= TURN_MS)) {
        next->load.suspended = false;
        next->load.since = last_resumed_ms = now_ms;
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
    if (thread_is_doomed()) /* it is about to go, and the child of its vfork() may be using SPACE */
        return;
    progress_release(space);
    mapping_page_out(space, 0, USER_END);
    while (space->load.suspended)
        if (sleep_interruptibly(&suspended_processes) != 0)
            return;
    /* With swap full, room could be made only by dropping what has just been read. */
    if (options.prefetch && share_demand(space) <= share_total() && swap_spare() > 0)
        swap_in(space);
}

/* ---- paging=pure ---- */

/* Is there any job that could finish, and free its frames, while SPACE waits? */
static bool someone_can_finish(void)
{
    for_each_space (other)
        if (other->waiting != WAITING_FOR_CHILD && other->waiting != WAITING_FOR_FRAMES)
            return true;
    return false;
}

static bool is_first_in_queue(const struct addrspace *space)
{
    for_each_space (other) /* oldest first */
        if (other->waiting == WAITING_FOR_FRAMES)
            return other == space;
    return false;
}

static int hold(struct addrspace *space)
{
    enum { HOPELESS_TICKS = 10 };
    for (int hopeless = 0; !(is_first_in_queue(space) && region_may_lock(space, space->size));) {
        hopeless = is_first_in_queue(space) && !someone_can_finish() ? hopeless + 1 : 0;
        if (hopeless == HOPELESS_TICKS || space->size + FRAMES_MIN > pages.limit) {
            log_line("paging=pure: process %d needs %u frames at once, and can never get more "
                     "than %u",
                     space->tables.pid, space->size,
                     pages.limit - min(pages.limit, pages.promised + FRAMES_MIN));
            return -ENOMEM;
        }
        if (thread_is_doomed())
            return -EINTR;
        sleep_one_tick();
    }
    return 0;
}

int loadctl_admit(struct addrspace *space)
{
    if (options.paging != PAGING_PURE)
        return 0;
    space->waiting = WAITING_FOR_FRAMES;
    int error = hold(space);
    space->waiting = NOT_WAITING;
    space->lock_future = true;
    if (error || (error = mapping_lock(space, 0, USER_END, true)))
        return error;
    return mapping_populate(space, 0, USER_END);
}
