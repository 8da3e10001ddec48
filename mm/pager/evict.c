#include "mm/pager/evict.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "mm/events.h"
#include "mm/frame/frame.h"
#include "mm/pager/pageio.h"

enum { CLUSTER_PAGES = 64 }; /* neighbours are pages in one aligned block of this size */

/* The dirty pages of one round, which are written together. */
struct batch {
    struct victim_search search;
    struct frame *dirty[EVICT_BATCH_MAX];
    int dirty_count;
    uint32_t slots_needed;
};

static bool must_stay(const struct frame *frame)
{
    return frame->state != PAGE_ACTIVE || frame->pins || frame->locks || frame_is_busy(frame) ||
           frame->failed;
}

/* Does FRAME need a slot that it cannot have?  The victims chosen so far will take SPOKEN_FOR. */
static bool lacks_slot(struct frame *frame, uint32_t spoken_for)
{
    if (swap_spare() > spoken_for)
        return false;
    bool has_slot_coming = frame->scheduled;
    return page_goes_to_swap(frame) && !has_slot_coming && frame_dirty(frame, false);
}

static bool can_leave(struct frame *frame, uint32_t slots_spoken_for)
{
    return !must_stay(frame) && !lacks_slot(frame, slots_spoken_for);
}

bool evict_is_possible(struct frame *frame)
{
    return can_leave(frame, 0);
}

/* Replaces each entry that maps FRAME with one that says where the page has gone. */
static void unmap_everywhere(struct frame *frame)
{
    slot_t slot = page_is_private(frame) ? page_slot(frame) : 0;
    while (frame->mappings) {
        if (slot)
            swap_get(slot);
        rmap_detach(frame->mappings, slot);
    }
}

/* Keeps the batch in order of page id, so that neighbouring pages get neighbouring slots. */
static void batch_add_dirty(struct batch *batch, struct frame *frame)
{
    if (frame->scheduled)
        return;
    frame->scheduled = true;
    batch->slots_needed += page_goes_to_swap(frame);
    int at = batch->dirty_count++;
    for (; at > 0 && batch->dirty[at - 1]->page_id > frame->page_id; at--)
        batch->dirty[at] = batch->dirty[at - 1];
    batch->dirty[at] = frame;
}

static void batch_add_victim(struct batch *batch, struct frame *frame, bool by_policy)
{
    bool dirty = frame_dirty(frame, false);
    event_page_evicted(frame, dirty, by_policy);
    counters.evictions++;
    page_deactivate(frame);
    if (dirty) {
        batch_add_dirty(batch, frame);
    } else {
        unmap_everywhere(frame);
        page_settle(frame);
    }
}

static void batch_write(struct batch *batch)
{
    swap_seek_run(batch->slots_needed);
    for (int i = 0; i < batch->dirty_count; i++) {
        struct frame *frame = batch->dirty[i];
        frame->scheduled = false;
        if (page_goes_to_swap(frame))
            page_move_to_fresh_slot(frame);
        if (frame->state == PAGE_LEAVING)
            unmap_everywhere(frame);
    }
    pageio_write(batch->dirty, batch->dirty_count);
}

/* ---- Victims that the policy chooses ---- */

static bool accepts(struct victim_search *search, struct frame *frame)
{
    struct batch *batch = CONTAINER(search, struct batch, search);
    if (must_stay(frame))
        return false;
    if (!lacks_slot(frame, batch->slots_needed))
        return true;
    replace_await_slot(frame);
    return false;
}

/* A request may be turned down, to leave a place and a slot for the victim itself. */
static void schedule_write(struct victim_search *search, struct frame *frame)
{
    struct batch *batch = CONTAINER(search, struct batch, search);
    if (batch->dirty_count < EVICT_BATCH_MAX - 1 && frame_dirty(frame, false) &&
        can_leave(frame, batch->slots_needed + 1))
        batch_add_dirty(batch, frame);
}

static bool is_worth_writing_early(struct frame *frame)
{
    return !frame->scheduled && !must_stay(frame) && frame_dirty(frame, false) &&
           !frame_referenced(frame, false);
}

/* Fast path: the neighbours on both sides of the entry VICTIM share its write.  They will
 * probably leave soon too, and would otherwise be put somewhere else. */
static void batch_add_neighbours(struct batch *batch, const pte_t *victim)
{
    const pte_t *first = victim - pte_index(victim) % CLUSTER_PAGES, *end = first + CLUSTER_PAGES;
    for (int direction = 1; direction >= -1; direction -= 2) {
        for (const pte_t *pte = victim + direction; pte >= first && pte < end; pte += direction) {
            bool is_full = batch->dirty_count == EVICT_BATCH_MAX;
            if (is_full || !(*pte & PTE_RESIDENT) || !is_worth_writing_early(frame_at(*pte)))
                break;
            batch_add_dirty(batch, frame_at(*pte));
        }
    }
}

static bool wants_clusters(void)
{
    bool has_slots_to_spare = !swap.is_tight && swap_spare() >= EVICT_BATCH_MAX;
    return options.pageout && options.prefetch && has_slots_to_spare;
}

int evict_by_policy(struct pool *pool, int count)
{
    struct batch batch = {.search = {accepts, schedule_write}};
    int evicted = 0;
    if (swap.free == 0 && !swap.is_tight)
        swap_recover_slots();
    /* Only a few at a time, since those that find no slot will have to be set aside again. */
    replace_offer_slots(min(swap_spare(), 2 * count));
    for (; evicted < count && batch.dirty_count < EVICT_BATCH_MAX; evicted++) {
        struct frame *victim = replace_pick(pool, &batch.search);
        if (!victim)
            break;
        batch_add_victim(&batch, victim, true);
        if (wants_clusters() && victim->scheduled && victim->mappings) /* dirty, so still mapped */
            batch_add_neighbours(&batch, victim->mappings);
    }
    batch_write(&batch);
    return evicted;
}

/* ---- Victims that the caller names ---- */

void evict_frames(struct frame **frames, int count)
{
    struct batch batch = {0};
    ASSERT(count <= EVICT_BATCH_MAX);
    for (int i = 0; i < count; i++) {
        if (can_leave(frames[i], batch.slots_needed)) {
            frames[i]->no_rescue = true;
            batch_add_victim(&batch, frames[i], false);
        }
    }
    batch_write(&batch);
}

void evict_write_but_keep(struct frame *frame)
{
    if (frame_is_busy(frame) || swap_spare() == 0 || !frame_dirty(frame, false))
        return;
    struct batch batch = {0};
    batch_add_dirty(&batch, frame);
    batch_write(&batch);
}
