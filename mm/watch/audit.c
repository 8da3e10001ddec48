#include "mm/watch/audit.h"

#include "kernel/lib/format.h"
#include "kernel/lib/string.h"
#include "kernel/lib/x86.h"
#include "mm/calls/large.h"
#include "mm/calls/range.h"
#include "mm/calls/speedups.h"
#include "mm/load/local.h"
#include "mm/space/space.h"

enum { REST_PER_AUDIT = 20, POISON = 0xDB };

void audit_poison(const struct frame *frame)
{
    memset(frame_data(frame), POISON, PAGE_SIZE);
}

/* ---- Saying what is wrong ---- */

static const char *word_if(bool is_true, const char *word)
{
    return is_true ? word : "";
}

static void show_frame(const struct frame *frame)
{
    bool is_page = frame_has_page(frame);
    log_line("audit: frame %u: %s%s%s%s%s%s", frame_number(frame), frame_state_name(frame->state),
             word_if(frame->dirty, ", dirty"), word_if(frame->reading, ", being read"),
             word_if(frame->writing, ", being written"), word_if(frame->pins, ", pinned"),
             word_if(is_page && frame->locks, ", locked"));
}

static void show_entry(const pte_t *pte)
{
    char place[24] = "empty";
    if (*pte & (PTE_RESIDENT | PTE_SWAPPED))
        text_add(&TEXT_IN(place), "%s %u", *pte & PTE_RESIDENT ? "frame" : "slot",
                 *pte / PAGE_SIZE);
    log_line("audit: process %d, address 0x%08x, entry 0x%08x: %s%s%s%s", addrspace_of(pte)->pid,
             pte_address(pte), *pte, place, word_if(*pte & PTE_PRESENT, ", present"),
             word_if(*pte & PTE_WRITABLE, ", writable"), word_if(*pte & PTE_LOCKED, ", locked"));
}

/* Unless the invariant HOLDS, shows FRAME and PTE (either may be NULL), and says what is WRONG. */
static void expect(bool holds, const char *wrong, const struct frame *frame, const pte_t *pte)
{
    if (holds)
        return;
    if (frame)
        show_frame(frame);
    if (pte)
        show_entry(pte);
    panic("broken invariant: %s", wrong);
}

/* ---- From the page tables ---- */

static void audit_rights(const struct region *region, const struct frame *frame, const pte_t *pte)
{
    pte_t excess = *pte & PTE_RIGHTS & ~region_most_rights(region, frame, *pte);
    if (region_is_private_writable(region))
        expect(!(excess & PTE_WRITABLE),
               "this private page is writable, but somebody else shares it and would see a write",
               frame, pte);
    if (region->flags & REGION_CHANGING)
        return;
    expect(!(excess & PTE_PRESENT), "the entry is present, but its region allows no access", frame,
           pte);
    expect(!(excess & PTE_WRITABLE),
           region->prot & PROT_WRITE
               ? "a file's page is writable, but it is clean or has no disk blocks yet"
               : "the entry is writable, but its region is read-only",
           frame, pte);
    expect(!(excess & PTE_LOCKED), "the entry is locked, but its region is not", frame, pte);
}

static void audit_resident_entry(const struct region *region, const pte_t *pte)
{
    expect(*pte / PAGE_SIZE < coremap.length, "the entry names a frame that is past the end of RAM",
           NULL, pte);
    struct frame *frame = frame_at(*pte);
    expect(frame->state == PAGE_ACTIVE, "the entry maps a frame that is not active", frame, pte);
    expect(!frame->reading, "the entry maps a frame whose read has not ended", frame, pte);
    mapping_link *back = frame_holding(pte)->table.back[pte_index(pte)];
    bool is_in_ram = kernel_to_paddr(back) / PAGE_SIZE < coremap.length; /* it may be rubbish */
    expect(is_in_ram && *back == pte,
           "the entry is resident, but it is missing from the reverse map", frame, pte);
    audit_rights(region, frame, pte);
    if (region->flags & REGION_SHARED || !page_is_private(frame))
        expect(frame->object == region->object &&
                   frame->index == region_index(region, pte_address(pte)),
               "the frame holds another page than the one that the region has at this address",
               frame, pte);
}

static void audit_large_page(const struct addrspace *space, vaddr_t address)
{
    const struct region *region = region_find(space, address);
    pte_t entry = space->tables.directory[address / TABLE_SPAN];
    if (!region || !(region->flags & REGION_LARGE)) {
        expect(!(entry & PTE_LARGE), "a directory entry is large, but no large region is there",
               frame_at(entry), NULL);
        return;
    }
    const struct frame *first = large_first_frame(region);
    expect(region->start == address && region_pages(region) == LARGE_PAGE_FRAMES &&
               frame_number(first) % LARGE_PAGE_FRAMES == 0,
           "a large page has been split, or does not begin at a multiple of 4 MiB", first, NULL);
    for (const struct frame *frame = first; frame < first + LARGE_PAGE_FRAMES; frame++)
        expect(frame->state == FRAME_LARGE, "a large page has lost this frame", frame, NULL);
    expect(!entry || (entry & PTE_LARGE && frame_at(entry) == first),
           "the directory entry of a large region does not map that region's page", first, NULL);
    expect(!entry || region->prot & (entry & PTE_WRITABLE ? PROT_WRITE : ~0),
           "the entry of a large page allows more than its region does", first, NULL);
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
        expect(region, "the entry is not 0, but no region holds its address", NULL, pte);
        if (*pte & PTE_RESIDENT) {
            audit_resident_entry(region, pte);
            resident++;
            sole += !rmap_next(frame_at(*pte)->mappings);
        } else {
            expect(!(*pte & PTE_PRESENT), "the entry is present, but not resident", NULL, pte);
            expect(pte_slot(*pte) <= swap_slots.total,
                   "the entry names a slot past the end of swap", NULL, pte);
        }
    }
    for (vaddr_t address = 0; address < USER_END; address += LARGE_PAGE_SIZE)
        if (space->large > 0 || space->tables.directory[address / TABLE_SPAN] & PTE_LARGE)
            audit_large_page(space, address);
    if (resident != space->tables.resident)
        panic("broken invariant: process %d has %u resident entries, but counts %u", space->pid,
              resident, space->tables.resident);
    if (unmapped_pool && sole != space->load->sole)
        panic("broken invariant: process %d has %u frames of its own, but is charged for %u",
              space->pid, sole, space->load->sole);
    return resident;
}

/* ---- From the coremap ---- */

static void audit_pool(const struct frame *frame)
{
    bool could_leave = frame->state == PAGE_ACTIVE && !frame->locks && !frame->awaits_slot;
    if (!frame->pool_in_doubt && !frame->failed && !frame_is_busy(frame))
        expect(could_leave == (frame->pool != NULL),
               could_leave ? "the page is active and could leave, but is not in the policy's pool"
                           : "the page is in the policy's pool, but it cannot be evicted",
               frame, frame->mappings);
    expect(!frame->pool || replace_frame_in(frame->pool, frame->pool_index) == frame,
           "the policy's pool has another frame at this frame's index", frame, frame->mappings);
}

/* Returns how many entries map FRAME. */
static uint32_t audit_page(struct frame *frame)
{
    uint32_t mappings = 0, locks = progress_locks_on(frame);
    for_each_mapping (pte, frame) {
        expect(*pte & PTE_RESIDENT && frame_at(*pte) == frame,
               "the frame's reverse map leads to an entry that does not map it", frame, pte);
        mappings++;
        locks += (*pte & PTE_LOCKED) != 0;
    }
    expect(locks == frame->locks, "the frame's count of locks differs from its locked entries",
           frame, frame->mappings);
    expect(!frame->object || cache_find(frame->object, frame->index) == frame,
           "the frame holds a page of an object, but the cache does not find it there", frame,
           frame->mappings);
    expect(frame->object || mappings || frame->pins || locks || frame_is_busy(frame),
           "the frame has leaked: no entry maps it, and it is not in the cache", frame, NULL);
    audit_pool(frame);
    expect(frame->state != PAGE_LEAVING || frame->writing,
           "the page is leaving, but it is not being written, so it will never leave", frame, NULL);
    expect(frame->state != PAGE_INACTIVE || !(frame->dirty || frame->pins || frame_is_busy(frame)),
           "the page is inactive, so its frame may be reused, but it is dirty, pinned or busy",
           frame, NULL);
    return mappings;
}

static void expect_count(const char *what, uint32_t found, uint32_t recorded)
{
    if (found != recorded)
        panic("broken invariant: there are %u %s, but %u on record", found, what, recorded);
}

static void audit_coremap(uint32_t resident_entries)
{
    uint32_t in_state[PAGE_INACTIVE + 1] = {0}, total = 0, mappings = 0, busy = 0, pins = 0;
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
    uint32_t in_pools = pool_used(common_pool) + (unmapped_pool ? pool_used(unmapped_pool) : 0);
    for_each_space (space)
        in_pools += space->load->pool ? pool_used(space->load->pool) : 0;

    if (total > pages.limit)
        panic("broken invariant: %u frames hold pages, but only %u may", total, pages.limit);
    expect_count("resident entries", resident_entries, mappings);
    expect_count("free frames", in_state[FRAME_FREE], coremap.free);
    expect_count("frames in large pages", in_state[FRAME_LARGE], pages.large);
    expect_count("pages", total, pages.total);
    expect_count("active pages", in_state[PAGE_ACTIVE], pages.active);
    expect_count("pages in the policy's pools", pooled, in_pools);
    expect_count("leaving pages", in_state[PAGE_LEAVING], pages.leaving);
    expect_count("inactive pages", in_state[PAGE_INACTIVE], pages.inactive);
    expect_count("pages that are still new, which only those read ahead may be", in_state[PAGE_NEW],
                 prefetched_pages);
    expect_count("busy frames", busy, pages.busy);
    expect_count("pins", pins, pages.pins);
}

/* ---- Slots ---- */

/* The references that exist are counted afresh, and compared with what the allocator says.  There
 * is no memory for a count of every slot, so this is done for one window of slots at a time. */
enum { WINDOW_SLOTS = 2048 };

static struct {
    slot_t first;
    uint16_t references[WINDOW_SLOTS];
    bool has_later; /* some reference is to a slot past the window */
} window;

static void count_reference(slot_t slot)
{
    if (slot >= window.first + WINDOW_SLOTS)
        window.has_later = true;
    else if (slot >= window.first)
        window.references[slot - window.first]++;
}

static void count_references(void)
{
    window.has_later = false;
    for_each_frame (frame) {
        const pte_t *entries = frame_data(frame);
        for (int i = 0; frame->state == FRAME_TABLE && i < PTES_PER_TABLE; i++)
            if (entries[i] & PTE_SWAPPED)
                count_reference(pte_slot(entries[i]));
        if (frame_has_page(frame) && frame->object == &swap.object)
            count_reference(frame->index);
    }
    list_for_each (struct shmem, shmem, &all_shmem, link) {
        uint32_t index = 0;
        for (slot_t *slot; (slot = shmem_next_slot(&shmem->object, &index, UINT32_MAX));)
            count_reference(*slot);
    }
}

static void audit_slots(void)
{
    uint32_t free = 0;
    for (slot_t slot = 1; slot <= swap_slots.total; slot++) {
        if (slot % WINDOW_SLOTS == 1) {
            window.first = slot;
            memset(window.references, 0, sizeof window.references);
            if (slot == 1 || window.has_later)
                count_references();
        }
        uint32_t found = window.references[slot - window.first];
        int excess = (int)(swap_count(slot) - found);
        if (excess != 0)
            panic("broken invariant: the count of slot %u is %d too %s: a %s is missing", slot,
                  excess > 0 ? excess : -excess, excess > 0 ? "high" : "low",
                  excess > 0 ? "swap_put()" : "swap_get()");
        if (swap_is_free(slot) && found > 0)
            panic("broken invariant: slot %u is free, but has %u references", slot, found);
        free += swap_is_free(slot);
    }
    expect_count("free slots", free, swap_slots.free);
}

void audit_all(void)
{
    uint32_t resident_entries = 0;
    for_each_space (space)
        resident_entries += audit_space(space);
    audit_coremap(resident_entries);
    audit_slots();
}

/* ---- When to look ---- */

/* Roughly how long an audit would be now, if a look at a free frame or a slot is one step.  Of the
 * kernel's frames, it is the page tables that take time: each of their entries is read. */
static uint32_t estimate_steps(void)
{
    enum { STEPS_PER_MAPPING = 8, STEPS_PER_PAGE = 8, STEPS_PER_KERNEL_FRAME = 128 };
    uint32_t kernel_frames = coremap.usable - coremap.free - pages.total - pages.large;
    uint32_t steps = coremap.length + swap_slots.total + pages.total * STEPS_PER_PAGE +
                     kernel_frames * STEPS_PER_KERNEL_FRAME;
    for_each_space (space)
        steps += space->tables.resident * STEPS_PER_MAPPING;
    return steps;
}

/* The rest comes before the audit that it pays for.  If it came after, a program that had just
 * grown would be stopped for a long audit at once. */
void audit_tick(void)
{
    static uint64_t last_end, cycles_per_step;
    uint64_t start = read_cycles();
    uint32_t steps = estimate_steps();
    if (start - last_end < steps * cycles_per_step * REST_PER_AUDIT)
        return;
    audit_all();
    last_end = read_cycles();
    cycles_per_step = (last_end - start) / steps;
}
