#include "mm/watch/audit.h"

#include "kernel/lib/x86.h"
#include "mm/large.h"
#include "mm/space/space.h"

enum { REST_PER_AUDIT = 20 };

static void expect(bool holds, const char *invariant, const struct frame *frame, const pte_t *pte)
{
    if (holds)
        return;
    if (frame)
        log_line("audit: frame %u, in state %d", frame_number(frame), frame->state);
    if (pte)
        log_line("audit: process %d, address 0x%08x, entry 0x%08x", pte_owner(pte)->pid,
                 pte_address(pte), *pte);
    panic("broken invariant: %s", invariant);
}

/* ---- From the page tables ---- */

static void audit_resident_entry(const struct region *region, const pte_t *pte)
{
    expect(*pte / PAGE_SIZE < coremap.length, "an entry names a frame of RAM", NULL, pte);
    struct frame *frame = frame_at(*pte);
    expect(frame->state == PAGE_ACTIVE, "a mapped frame holds an active page", frame, pte);
    expect(!frame->reading, "a mapped frame is not being read", frame, pte);
    expect(*frame_holding(pte)->table.back[pte_index(pte)] == pte,
           "a resident entry is in the reverse map", frame, pte);

    pte_t excess = *pte & PTE_RIGHTS & ~region_rights(region, frame, *pte);
    expect(!(excess & PTE_WRITABLE) || region->flags & REGION_SHARED ||
               !(region->prot & PROT_WRITE),
           "a private page is writable only if nobody shares it", frame, pte);
    expect(!excess || region->flags & REGION_CHANGING,
           "an entry allows no more than its region does", frame, pte);
    if (region->flags & REGION_SHARED || !page_is_private(frame))
        expect(frame->object == region->object &&
                   frame->index == region_index(region, pte_address(pte)),
               "an entry maps the page that its region names", frame, pte);
}

static void audit_large_page(const struct addrspace *space, vaddr_t address)
{
    const struct region *region = region_find(space, address);
    pte_t entry = space->tables.directory[address / TABLE_SPAN];
    if (!region || !(region->flags & REGION_LARGE)) {
        expect(!(entry & PTE_LARGE), "a large entry lies in a large region", frame_at(entry), NULL);
        return;
    }
    const struct frame *first = large_first_frame(region);
    expect(region->start == address && region_pages(region) == LARGE_PAGE_FRAMES &&
               frame_number(first) % LARGE_PAGE_FRAMES == 0,
           "a large page is whole, and aligned", first, NULL);
    for (const struct frame *frame = first; frame < first + LARGE_PAGE_FRAMES; frame++)
        expect(frame->state == FRAME_LARGE, "a large page has all its frames", frame, NULL);
    expect(!entry || (entry & PTE_LARGE && frame_at(entry) == first),
           "a large entry maps its region's page", first, NULL);
    expect(!entry || region->prot & (entry & PTE_WRITABLE ? PROT_WRITE : ~0),
           "an entry allows no more than its region does", first, NULL);
}

/* Returns how many of the entries are resident. */
static uint32_t audit_space(const struct addrspace *space)
{
    uint32_t resident = 0, sole = 0;
    const struct region *region = NULL;
    vaddr_t next = 0;
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &next, USER_END));) {
        if (!region || next > region->end)
            region = region_find(space, next - PAGE_SIZE);
        expect(region, "an entry lies in a region", NULL, pte);
        if (*pte & PTE_RESIDENT) {
            audit_resident_entry(region, pte);
            resident++;
            sole += !rmap_next(frame_at(*pte)->mappings);
        } else {
            expect(!(*pte & PTE_PRESENT), "only a resident entry is present", NULL, pte);
            expect(pte_slot(*pte) <= swap.total, "an entry names a slot of the disk", NULL, pte);
        }
    }
    for (vaddr_t address = 0; address < USER_END; address += LARGE_PAGE_SIZE)
        if (space->large > 0 || space->tables.directory[address / TABLE_SPAN] & PTE_LARGE)
            audit_large_page(space, address);
    if (resident != space->tables.resident)
        panic("broken invariant: process %d has %u resident entries, but counts %u",
              space->tables.pid, resident, space->tables.resident);
    if (space->tables.replaces_locally && sole != space->tables.sole)
        panic("broken invariant: process %d has %u frames of its own, but is charged for %u",
              space->tables.pid, sole, space->tables.sole);
    return resident;
}

/* ---- From the coremap ---- */

/* Returns how many entries map FRAME. */
static uint32_t audit_page(struct frame *frame)
{
    uint32_t mappings = 0, locks = progress_locks_on(frame);
    for_each_mapping (pte, frame) {
        expect(*pte & PTE_RESIDENT && frame_at(*pte) == frame,
               "the reverse map leads to entries for its frame", frame, pte);
        mappings++;
        locks += (*pte & PTE_LOCKED) != 0;
    }
    expect(locks == frame->locks, "a frame counts its locks", frame, frame->mappings);
    expect(!frame->object || cache_find(frame->object, frame->index) == frame,
           "an object's page is in the cache", frame, frame->mappings);
    expect(frame->object || mappings || frame->pins || locks || frame_is_busy(frame),
           "a page can be reached", frame, NULL);
    bool could_leave = frame->state == PAGE_ACTIVE && !frame->locks && !frame->awaits_slot;
    bool is_in_doubt = frame->changed || frame->failed || frame_is_busy(frame);
    expect(is_in_doubt || could_leave == (frame->pool != NULL),
           "a page is in the policy's pool if it is active and could leave", frame,
           frame->mappings);
    expect(!frame->pool || replace_frame_in(frame->pool, frame->pool_index) == frame,
           "a page and its pool agree on its index", frame, frame->mappings);
    expect(frame->state != PAGE_LEAVING || frame->writing, "a leaving page is being written", frame,
           NULL);
    expect(frame->state != PAGE_INACTIVE || !(frame->dirty || frame->pins || frame_is_busy(frame)),
           "an inactive page can be dropped", frame, NULL);
    return mappings;
}

static void expect_count(const char *what, uint32_t found, uint32_t recorded)
{
    if (found != recorded)
        panic("broken invariant: there are %u %s, but %u on record", found, what, recorded);
}

static void audit_coremap(uint32_t resident_entries)
{
    uint32_t in_state[PAGE_PREFETCHED + 1] = {0}, total = 0, mappings = 0, busy = 0, pins = 0;
    uint32_t pooled = 0;
    for_each_frame (frame) {
        in_state[frame->state]++;
        if (frame_has_page(frame)) {
            mappings += audit_page(frame);
            busy += frame_is_busy(frame);
            pins += frame->pins;
            pooled += frame->pool != NULL;
            total++;
        }
    }
    uint32_t in_pools = pool_used(pools.common) + (pools.unmapped ? pool_used(pools.unmapped) : 0);
    for_each_space (space)
        in_pools += space->tables.pool ? pool_used(space->tables.pool) : 0;

    expect(total <= pages.limit, "frames= bounds the pages in memory", NULL, NULL);
    expect_count("resident entries", resident_entries, mappings);
    expect_count("free frames", in_state[FRAME_FREE], coremap.free);
    expect_count("frames in large pages", in_state[FRAME_LARGE], pages.large);
    expect_count("pages", total, pages.total);
    expect_count("active pages", in_state[PAGE_ACTIVE], pages.active);
    expect_count("pages in the policy's pools", pooled, in_pools);
    expect_count("leaving pages", in_state[PAGE_LEAVING], pages.leaving);
    expect_count("inactive pages", in_state[PAGE_INACTIVE], pages.inactive);
    expect_count("prefetched pages", in_state[PAGE_PREFETCHED], pages.prefetched);
    expect_count("busy frames", busy, pages.busy);
    expect_count("pins", pins, pages.pins);
}

/* ---- Slots ---- */

static void adjust_slot_counts(int change)
{
    for_each_frame (frame) {
        const pte_t *entries = frame_data(frame);
        for (int i = 0; frame->state == FRAME_TABLE && i < PTES_PER_TABLE; i++)
            if (entries[i] & PTE_SWAPPED)
                swap.counts[pte_slot(entries[i])] += change;
        if (frame_has_page(frame) && frame->object == &swap.object)
            swap.counts[frame->index] += change;
    }
    list_for_each (struct shmem, shmem, &all_shmem, link) {
        uint32_t index = 0;
        for (slot_t *slot; (slot = shmem_next_slot(&shmem->object, &index, UINT32_MAX));)
            swap.counts[*slot] += change;
    }
}

/* Takes every reference away from the counts, which must leave nothing, and puts them back. */
static void audit_slots(void)
{
    if (swap.total == 0)
        return;
    uint32_t free = 0;
    for (slot_t slot = 1; slot <= swap.total; slot++)
        free += swap.counts[slot] == 0;
    expect_count("free slots", free, swap.free);

    adjust_slot_counts(-1);
    for (slot_t slot = 1; slot <= swap.total; slot++)
        if (swap.counts[slot] != 0 && swap_count(slot) != 0)
            panic("broken invariant: slot %u counts its references (it is out by %d)", slot,
                  (int16_t)swap.counts[slot]);
    adjust_slot_counts(1);
}

void audit_all(void)
{
    uint32_t resident_entries = 0;
    for_each_space (space)
        resident_entries += audit_space(space);
    audit_coremap(resident_entries);
    audit_slots();
}

void audit_tick(void)
{
    static uint64_t due;
    uint64_t start = read_cycles();
    if (start >= due) {
        audit_all();
        due = start + (read_cycles() - start) * REST_PER_AUDIT;
    }
}
