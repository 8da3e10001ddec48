#include "mm/load/loadctl.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/calls/mapping.h"
#include "mm/calls/speedups.h"
#include "mm/load/quota.h"
#include "mm/load/workset.h"
#include "mm/space/space.h"

enum { TURN_MS = 2000, SMALL_PAGES = 32 };
enum { REFAULTS_MIN = 32 }; /* that many within a turn are thrashing */

static struct list suspended_processes = EMPTY_LIST(suspended_processes);

/* ---- Noticing ---- */

bool loadctl_is_alert;
static uint32_t refaults;

void loadctl_note_fault(const struct fault *fault)
{
    pte_t *pte = pagetable_find(&fault->space->tables, fault->address);
    if (progress_is_retry()) /* the page left while its thread waited for the CPU to use it */
        return;
    refaults += pte && *pte & PTE_USED && !(*pte & PTE_RESIDENT);
}

static bool is_thrashing(uint32_t now_ms)
{
    static uint32_t counted_since_ms;
    if (now_ms - counted_since_ms >= TURN_MS) {
        counted_since_ms = now_ms;
        refaults = 0;
    }
    return refaults >= REFAULTS_MIN;
}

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
    uint32_t borrowed;         /* what that leaves out, since another of them has it too */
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
        } else if (load_wants_to_run(space)) {
            survey.demand += demand(space);
            survey.borrowed += space->load->workset.borrowed;
            survey.large_count += is_large(space);
            if (is_large(space) && is_earlier(space, survey.longest))
                survey.longest = space;
        }
    }
    return survey;
}

static void set_suspended(struct addrspace *space, bool suspended, uint32_t now_ms)
{
    space->load->suspended = suspended;
    space->load->since = now_ms;
    space->load->must_swap = true;
    counters.suspensions += suspended;
    wake_all(&suspended_processes);
}

static bool is_due_to_resume(const struct survey *survey, uint32_t now_ms)
{
    static uint32_t last_resumed_ms;
    bool fits = survey->large_count == 0 || survey->demand + demand(survey->next) <= quota_total();
    uint32_t waited_ms = min(now_ms - survey->next->load->since, now_ms - last_resumed_ms);
    if (!fits && waited_ms < TURN_MS)
        return false;
    last_resumed_ms = now_ms;
    return true;
}

void loadctl_tick(uint32_t now_ms)
{
    struct survey survey = take_survey();
    loadctl_is_alert = survey.demand + survey.borrowed > quota_total();
    /* Once processes are taking turns, they need not thrash again to show that they must. */
    bool must_act = is_thrashing(now_ms) || survey.next;
    if (!must_act)
        return;
    workset_count_borrowed();
    survey = take_survey();
    if (survey.longest && survey.large_count > 1 && survey.demand > quota_total())
        set_suspended(survey.longest, true, now_ms);
    else if (survey.next && is_due_to_resume(&survey, now_ms))
        set_suspended(survey.next, false, now_ms);
}

/* ---- Obeying ---- */

/* Reads back in a few large requests what would otherwise fault in page by page. */
static int swap_in(struct addrspace *space, struct region *region, vaddr_t start, vaddr_t end,
                   int bits)
{
    prefetch_region(space, region, start, end, bits);
    return 0;
}

/* The first thread to notice moves the pages for them all. */
static bool is_first_to_obey(struct addrspace *space)
{
    bool is_first = space->load->must_swap;
    space->load->must_swap = false;
    return is_first;
}

/* Those that stay have lost pages too.  Once they fit, they swap in, as if they were resumed. */
static void offer_room(void)
{
    if (take_survey().demand > quota_total())
        return;
    for_each_space (space)
        space->load->must_swap |= load_wants_to_run(space) && is_large(space);
}

void loadctl_obey(struct addrspace *space)
{
    if (thread_is_killed()) /* it is about to go, and the child of its vfork() may be using SPACE */
        return;
    progress_release();
    if (space->load->suspended && is_first_to_obey(space)) {
        mapping_page_out(space, 0, USER_END);
        offer_room();
    }
    while (space->load->suspended)
        if (sleep_interruptibly(&suspended_processes) != 0)
            return;
    if (!is_first_to_obey(space))
        return;
    /* With swap full, room could be made only by dropping what has just been read. */
    if (options.prefetch && quota_demand(space) <= quota_total() && swap_spare() > 0)
        mapping_visit(space, 0, USER_END, VISIT_STEP, swap_in, PTE_USED);
}
