#include "mm/pager/evict.h"

#include "kernel/lib/counters.h"
#include "mm/events.h"
#include "mm/frame/frame.h"
#include "mm/pager/pageio.h"

/* The dirty pages of one round, which are written together. */
struct batch {
    struct victim_search search;
    const struct pagetable *owner;
    bool unmapped_too;
    struct frame *dirty[EVICT_BATCH_MAX];
    int dirty_count;
    uint32_t slots_needed;
};

/* SLOTS_SPOKEN_FOR are those that the victims chosen so far will take. */
static bool can_leave(struct frame *frame, uint32_t slots_spoken_for)
{
    if (frame->state != PAGE_ACTIVE || frame->pins || frame->locks || frame_is_busy(frame) ||
        frame->failed)
        return false;
    if (swap_spare() > slots_spoken_for)
        return true;
    /* Swap is full, so only a page that needs no new slot can go. */
    bool has_slot_coming = frame->scheduled;
    return has_slot_coming || !page_goes_to_swap(frame) || !frame_dirty(frame, false);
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
    if (batch->owner) {
        if (!frame->mappings && !batch->unmapped_too)
            return false;
        for_each_mapping (pte, frame)
            if (pte_owner(pte) != batch->owner)
                return false;
    }
    return can_leave(frame, batch->slots_needed);
}

/* A request may be turned down, to leave a place and a slot for the victim itself. */
static void schedule_write(struct victim_search *search, struct frame *frame)
{
    struct batch *batch = CONTAINER(search, struct batch, search);
    if (batch->dirty_count < EVICT_BATCH_MAX - 1 && frame_dirty(frame, false) &&
        can_leave(frame, batch->slots_needed + 1))
        batch_add_dirty(batch, frame);
}

int evict_by_policy(int count, const struct pagetable *owner, bool unmapped_too)
{
    struct batch batch = {{accepts, schedule_write}, .owner = owner, .unmapped_too = unmapped_too};
    int evicted = 0;
    swap_recover_slots();
    for (; evicted < count && batch.dirty_count < EVICT_BATCH_MAX; evicted++) {
        struct frame *victim = replace_pick(&batch.search);
        if (!victim)
            break;
        batch_add_victim(&batch, victim, true);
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

void evict_clean_only(struct frame *frame)
{
    if (frame_is_busy(frame) || swap_spare() == 0 || !frame_dirty(frame, false))
        return;
    struct batch batch = {0};
    batch_add_dirty(&batch, frame);
    batch_write(&batch);
}
