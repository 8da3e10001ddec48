#include "mm/frame/page.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "mm/frame/replace.h"
#include "mm/frame/rmap.h"
#include "mm/frame/swap.h"

struct page_counts pages;

static struct list inactive_pages = EMPTY_LIST(inactive_pages); /* both have the oldest first */
static struct list prefetched_pages = EMPTY_LIST(prefetched_pages);
static uint32_t births;

static uint32_t frames_allowed(void)
{
    return options.frames ? min(options.frames, coremap.usable) : coremap.usable;
}

void page_init(void)
{
    replace_init(frames_allowed());
    pages.limit = frames_allowed(); /* it may be less now: the policy has reserved its memory */
}

/* ---- States ---- */

static void leave_state(struct frame *frame, bool evicted)
{
    if (frame->state == PAGE_ACTIVE) {
        replace_remove(frame, evicted);
        pages.active--;
    } else if (frame->state == PAGE_LEAVING) {
        pages.leaving--;
    } else if (frame->state == PAGE_INACTIVE) {
        list_remove(&frame->link);
        pages.inactive--;
    } else if (frame->state == PAGE_PREFETCHED) {
        list_remove(&frame->link);
        pages.prefetched--;
    }
}

void page_activate(struct frame *frame)
{
    if (frame->state == PAGE_ACTIVE)
        return;
    leave_state(frame, false);
    frame->state = PAGE_ACTIVE;
    frame->no_rescue = false;
    pages.active++;
    replace_insert(frame);
}

void page_set_prefetched(struct frame *frame)
{
    ASSERT(frame->state == PAGE_NEW);
    frame->state = PAGE_PREFETCHED;
    frame->birth = births;
    list_push_back(&prefetched_pages, &frame->link);
    pages.prefetched++;
}

void page_deactivate(struct frame *frame)
{
    ASSERT(frame->state == PAGE_ACTIVE);
    leave_state(frame, true);
    frame->state = PAGE_LEAVING;
    pages.leaving++;
}

static void make_inactive(struct frame *frame)
{
    leave_state(frame, false);
    frame->state = PAGE_INACTIVE;
    list_push_back(&inactive_pages, &frame->link);
    pages.inactive++;
}

/* ---- Freeing ---- */

static bool is_held(const struct frame *frame)
{
    return frame->mappings || frame->pins || frame->locks || frame_is_busy(frame);
}

static void page_free(struct frame *frame)
{
    ASSERT(!is_held(frame));
    leave_state(frame, false);
    page_uncache(frame);
    pages.total--;
    coremap_give_back(frame);
}

/* Could anyone still find this unmapped page?  The swap cache's own reference does not count. */
static bool is_reachable(const struct frame *frame)
{
    return frame->object == &swap.object ? swap_count(frame->index) > 1 : frame->object != NULL;
}

void page_settle(struct frame *frame)
{
    if (is_held(frame))
        return;
    bool has_left = frame->state == PAGE_LEAVING;
    if (!is_reachable(frame) || (has_left && (frame->no_rescue || !options.pageout)))
        page_free(frame);
    else if (has_left)
        make_inactive(frame);
}

void page_discard(struct frame *frame)
{
    ASSERT(!frame->mappings && !frame_is_busy(frame));
    frame->failed = false;
    page_uncache(frame);
    page_settle(frame);
}

bool page_drop_inactive(void)
{
    if (list_empty(&inactive_pages))
        return false;
    page_free(CONTAINER(inactive_pages.next, struct frame, link));
    return true;
}

bool page_drop_prefetched(bool stale_only)
{
    if (list_empty(&prefetched_pages))
        return false;
    struct frame *frame = CONTAINER(prefetched_pages.next, struct frame, link);
    if (frame_is_busy(frame) || (stale_only && births - frame->birth < pages.limit / 2))
        return false;
    page_free(frame);
    return true;
}

/* ---- Allocating ---- */

struct frame *page_alloc(uint32_t page_id)
{
    if ((pages.total == pages.limit || coremap.free == 0) && !page_drop_inactive())
        return NULL;
    struct frame *frame = coremap_take_any(PAGE_NEW);
    frame->page_id = page_id;
    births++;
    counters.page_loads++;
    counters.frames_peak = max(counters.frames_peak, ++pages.total + pages.large);
    return frame;
}

/* ---- Moving ---- */

bool page_can_move(const struct frame *frame)
{
    return frame_has_page(frame) && !frame->pins && !frame->locks && !frame_is_busy(frame);
}

void page_move(struct frame *from)
{
    struct frame *to = coremap_take_any(PAGE_NEW);
    struct object *object = from->object;
    frame_data_copy(frame_data(to), frame_data(from));
    if (object)
        cache_remove(from);
    *to = *from;
    if (object)
        cache_insert(to, object, to->index);
    bool is_listed = from->state != PAGE_ACTIVE || from->changed || from->awaits_slot;
    if (is_listed) {
        list_push_back(&from->link, &to->link);
        list_remove(&from->link);
    }
    rmap_move(to);
    replace_move(to);
    coremap_give_back(from);
}

/* ---- Users of a page ---- */

void page_pin(struct frame *frame)
{
    ASSERT(frame->state == PAGE_ACTIVE);
    frame->pins++;
    pages.pins++;
}

void page_unpin(struct frame *frame)
{
    ASSERT(frame->pins > 0);
    frame->pins--;
    pages.pins--;
    if (swap.is_tight)
        swap_recover_slot(frame);
    page_settle(frame);
}

void page_clear_entry(pte_t *pte)
{
    struct frame *frame = NULL;
    slot_t slot = pte_slot(*pte);
    if (*pte & PTE_RESIDENT) {
        frame = frame_at(*pte);
        rmap_detach(pte, 0);
    } else if (slot) {
        swap_put(slot);
        frame = swap_count(slot) == 1 ? cache_find(&swap.object, slot) : NULL;
    }
    if (*pte & PTE_USED)
        pte_owner(pte)->used--;
    *pte = 0;
    if (frame && !frame->mappings)
        page_settle(frame);
}

/* There are three ways to share a page: through a file, by mapping its frame, and by naming
 * its slot.  The last is a process that was forked while the page was out, and has yet to
 * fault on it.  It will look in the swap cache, and must find the page unchanged. */
bool page_is_exclusive(const struct frame *frame)
{
    bool shares_frame = frame->mappings && rmap_next(frame->mappings);
    return page_is_private(frame) && !shares_frame && !is_reachable(frame);
}
