#include "mm/frame/rmap.h"

#include "kernel/lib/x86.h"
#include "mm/frame/swap.h"

struct list changed_frames = EMPTY_LIST(changed_frames);

/* The TLB holds only present entries, and only of the loaded table. */
static inline void pte_change(const struct pagetable *owner, pte_t *pte, pte_t value)
{
    bool was_present = *pte & PTE_PRESENT;
    *pte = value;
    if (was_present && !owner->flush_deferred && pagetable_is_loaded(owner))
        invlpg(pte_address(pte));
}

void tlb_defer(struct pagetable *tables)
{
    tables->flush_deferred = true;
}

void tlb_catch_up(struct pagetable *tables)
{
    if (tables->flush_deferred && pagetable_is_loaded(tables))
        write_cr3(kernel_to_paddr(tables->directory));
    tables->flush_deferred = false;
}

/* Where PTE's table records which link leads to PTE: its frame's, or an earlier entry's. */
static mapping_link **back_link(const pte_t *pte)
{
    return &frame_holding(pte)->table.back[pte_index(pte)];
}

static inline void chain_in(pte_t *pte, struct frame *frame)
{
    const struct frame *table = frame_holding(pte);
    mapping_link *next = &table->table.next[pte_index(pte)];
    pte_t *first = frame->mappings;
    table->table.back[pte_index(pte)] = &frame->mappings;
    frame->mappings = pte;
    *next = first;
    if (first)
        *back_link(first) = next;
}

static inline void chain_out(pte_t *pte)
{
    mapping_link *back = *back_link(pte);
    pte_t *next = rmap_next(pte);
    *back = next;
    if (next)
        *back_link(next) = back;
}

void frame_note_change(struct frame *frame)
{
    if (frame->state != PAGE_ACTIVE || frame->changed)
        return;
    if (frame->awaits_slot)
        list_remove(&frame->link);
    frame->awaits_slot = false;
    frame->changed = true;
    list_push_back(&changed_frames, &frame->link);
}

void frame_count_lock(struct frame *frame, int change)
{
    frame->locks += change;
    frame_note_change(frame);
}

/* PTE has just joined FRAME's chain (CHANGE is 1), or is about to leave it (-1). */
static void count_sole(struct frame *frame, const pte_t *pte, int change)
{
    frame_note_change(frame);
    pte_t *second = rmap_next(frame->mappings);
    if (!second)
        pte_owner(pte)->sole += change;
    else if (!rmap_next(second))
        pte_owner(second == pte ? frame->mappings : second)->sole -= change;
}

void rmap_attach(pte_t *pte, struct frame *frame, pte_t rights)
{
    struct pagetable *owner = pte_owner(pte);
    ASSERT(!(*pte & PTE_RESIDENT) && frame->state == PAGE_ACTIVE);
    chain_in(pte, frame);
    *pte = frame_address(frame) | PTE_RESIDENT | PTE_USER | rights | (*pte & PTE_USED);
    if (rights & PTE_LOCKED)
        frame_count_lock(frame, 1);
    if (++owner->resident > owner->resident_peak)
        owner->resident_peak = owner->resident;
    if (owner->replaces_locally)
        count_sole(frame, pte, 1);
}

void rmap_set_rights(pte_t *pte, pte_t rights)
{
    if ((*pte & PTE_RIGHTS) == rights)
        return;
    if ((*pte ^ rights) & PTE_LOCKED)
        frame_count_lock(frame_at(*pte), rights & PTE_LOCKED ? 1 : -1);
    pte_change(pte_owner(pte), pte, (*pte & ~PTE_RIGHTS) | rights);
}

void rmap_detach(pte_t *pte, slot_t slot)
{
    struct pagetable *owner = pte_owner(pte);
    struct frame *frame = frame_at(*pte);
    if (*pte & PTE_ACCESSED) {
        frame->referenced = true;
        rmap_note_use(pte);
    }
    if (*pte & PTE_DIRTY)
        frame->dirty = true;
    if (*pte & PTE_LOCKED)
        frame_count_lock(frame, -1);
    if (owner->replaces_locally)
        count_sole(frame, pte, -1);
    chain_out(pte);
    owner->resident--;
    pte_change(owner, pte, pte_for_slot(slot) | (*pte & PTE_USED));
}

void rmap_move(struct frame *to)
{
    if (to->mappings)
        *back_link(to->mappings) = &to->mappings;
    for_each_mapping (pte, to)
        pte_change(pte_owner(pte), pte, frame_address(to) | *pte % PAGE_SIZE);
}

void rmap_collect_accessed(pte_t *pte)
{
    if (*pte & PTE_ACCESSED) {
        frame_at(*pte)->referenced = true;
        rmap_note_use(pte);
        pte_change(pte_owner(pte), pte, *pte & ~PTE_ACCESSED);
    }
}

bool frame_referenced(struct frame *frame, bool clear)
{
    for_each_mapping (pte, frame)
        rmap_collect_accessed(pte);
    bool referenced = frame->referenced;
    frame->referenced = referenced && !clear;
    return referenced;
}

bool frame_dirty(struct frame *frame, bool clear)
{
    bool dirty = frame->dirty;
    /* The next store to a clean page of a file must fault: see region_rights(). */
    pte_t lost = clear && !page_goes_to_swap(frame) ? PTE_DIRTY | PTE_WRITABLE : PTE_DIRTY;
    for_each_mapping (pte, frame) {
        dirty |= (*pte & PTE_DIRTY) != 0;
        if (clear && *pte & PTE_DIRTY)
            pte_change(pte_owner(pte), pte, *pte & ~lost);
    }
    frame->dirty = dirty && !clear;
    return dirty;
}
