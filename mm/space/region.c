#include "mm/space/region.h"

#include "kernel/lib/limit.h"
#include "kernel/lib/options.h"
#include "mm/pager/pager.h"

#define STACK_ROOM_MAX 0x80000000u

enum { INVLPG_PAGES_MAX = 16 }; /* beyond this, one flush of the whole TLB is cheaper */

/* ---- Finding ---- */

bool range_is_free(const struct addrspace *space, vaddr_t start, vaddr_t end)
{
    struct region *next = region_tree_find(space->regions, start);
    return !next || next->start >= end;
}

bool range_has_room(const struct addrspace *space, vaddr_t start, vaddr_t end)
{
    struct region *next = region_tree_find(space->regions, start);
    return !next || next->start >= end + (next->flags & REGION_STACK ? STACK_GUARD : 0);
}

vaddr_t range_first_hole(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    for (struct region *region; start < end && (region = region_find(space, start));) {
        start = region->end;
        pagetable_pace(&space->tables, STEPS_PER_SEARCH);
    }
    return min(start, end);
}

uint32_t range_count_pages(struct addrspace *space, vaddr_t start, vaddr_t end, int flags)
{
    uint32_t bytes = 0;
    walk_regions (region, space, start, end)
        if ((region->flags & flags) == flags)
            bytes += min(end, region->end) - max(start, region->start);
    return bytes / PAGE_SIZE;
}

static vaddr_t highest_room(struct addrspace *space, uint32_t size, vaddr_t top)
{
    for (;;) {
        vaddr_t start = region_tree_find_gap(space->regions, size, USER_START, top);
        if (!start || range_has_room(space, start, start + size))
            return start;
        top = region_tree_find(space->regions, start)->start - STACK_GUARD;
        pagetable_pace(&space->tables, STEPS_PER_SEARCH);
    }
}

vaddr_t range_find_room(struct addrspace *space, vaddr_t hint, uint32_t size)
{
    if (hint >= USER_START && range_fits(hint, size) && range_has_room(space, hint, hint + size))
        return hint;
    /* The room that a raised limit promises to the stack is used last. */
    uint32_t for_stack = page_ceiling(min(limit_on(RLIMIT_STACK), STACK_ROOM_MAX)) + STACK_GUARD;
    vaddr_t start = highest_room(space, size, min(USER_END - for_stack, MMAP_END));
    return start ? start : highest_room(space, size, MMAP_END);
}

/* ---- Entries ---- */

/* May an entry that now holds PTE be written through, without the kernel's hearing of it? */
static bool may_store_unseen(const struct region *region, const struct frame *frame, pte_t pte)
{
    if (!(region->flags & REGION_SHARED))
        return page_is_exclusive(frame); /* or else the store must make a copy */
    /* The first store to a file must find disk blocks for the page, and renew the file's times. */
    return page_goes_to_swap(frame) || (frame->blocks_reserved && pte & PTE_DIRTY);
}

pte_t region_rights(const struct region *region, const struct frame *frame, pte_t pte)
{
    pte_t rights = region->flags & (REGION_LOCKED | REGION_MANAGED) ? PTE_LOCKED : 0;
    if (region->prot != PROT_NONE)
        rights |= PTE_PRESENT;
    if (region->prot & PROT_WRITE && may_store_unseen(region, frame, pte))
        rights |= PTE_WRITABLE;
    return rights;
}

bool region_hides_pages(const struct addrspace *space, const struct region *region)
{
    return space->hides_pages || region->flags & REGION_MANAGED;
}

/* An entry loses at once what its region no longer allows.  But what may it gain at once? */
static pte_t rights_without_fault(const struct addrspace *space, const struct region *region)
{
    if (region->flags & REGION_MANAGED)
        return 0; /* not even a lock: its manager may just have let the page go */
    return space->hides_pages ? PTE_LOCKED : PTE_RIGHTS; /* a hidden page stays hidden */
}

static void refresh_entries(struct addrspace *space, const struct region *region)
{
    if (region_pages(region) > INVLPG_PAGES_MAX)
        tlb_defer(&space->tables);
    pte_t may_gain = rights_without_fault(space, region);
    vaddr_t address = region->start;
    for (pte_t *pte; (pte = pagetable_walk(&space->tables, &address, region->end));)
        if (*pte & PTE_RESIDENT)
            rmap_set_rights(pte, region_rights(region, frame_at(*pte), *pte) & (*pte | may_gain));
    tlb_catch_up(&space->tables);
}

FAST_PATH void region_clear_entries(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    if (end - start > INVLPG_PAGES_MAX * PAGE_SIZE)
        tlb_defer(&space->tables);
    for (pte_t *pte; (pte = pagetable_walk(&space->tables, &start, end));)
        page_clear_entry(pte);
    tlb_catch_up(&space->tables);
}

/* Makes the tables first, since that can fail.  Meanwhile entries can only be lost. */
static int move_entries(struct addrspace *space, const struct region *from, vaddr_t to)
{
    struct pagetable *tables = &space->tables;
    uint32_t distance = to - from->start;
    for (vaddr_t next = from->start; pagetable_walk(tables, &next, from->end);)
        if (!pagetable_ensure(tables, next - PAGE_SIZE + distance))
            return -ENOMEM;

    vaddr_t next = from->start;
    tlb_defer(tables);
    for (pte_t *old; (old = pagetable_walk(tables, &next, from->end));) {
        pte_t *new = pagetable_find(tables, next - PAGE_SIZE + distance);
        if (*old & PTE_RESIDENT) {
            rmap_attach(new, frame_at(*old), *old & PTE_RIGHTS);
            *new |= *old &(PTE_ACCESSED | PTE_DIRTY);
        } else if (*old & PTE_SWAPPED) {
            *new = pte_for_slot(pte_slot(*old));
            swap_get(pte_slot(*new));
        }
        page_clear_entry(old); /* only now, or the page would seem to be nobody's */
    }
    tlb_catch_up(tables);
    return 0;
}

bool region_key_at(const struct addrspace *space, const struct region *region, vaddr_t address,
                   struct page_key *key)
{
    pte_t *found = pagetable_find(&space->tables, address), pte = found ? *found : 0;
    if (pte & PTE_SWAPPED)
        *key = (struct page_key){&swap.object, pte_slot(pte),
                                 space->first_page_id + address / PAGE_SIZE};
    else if (region->object && !(pte & PTE_RESIDENT))
        *key = page_key(region->object, region_index(region, address));
    else
        return false;
    return true;
}

static bool key_in_region(const struct page_source *source, uint32_t page, struct page_key *key)
{
    const struct region_source *self = CONTAINER(source, struct region_source, source);
    return region_key_at(self->space, self->region, page * PAGE_SIZE, key);
}

struct region_source region_source(const struct addrspace *space, const struct region *region,
                                   vaddr_t start, vaddr_t end)
{
    struct page_source source = {
        .first = max(start, region->start) / PAGE_SIZE,
        .end = min(end, region->end) / PAGE_SIZE,
        .sequential = region->advice == MADV_SEQUENTIAL,
        .key_at = key_in_region,
    };
    return (struct region_source){source, space, region};
}

/* ---- Keeping count ---- */

static bool is_data(const struct region *region)
{
    return region_is_private_writable(region) && !(region->flags & REGION_STACK);
}

static void count_pages(struct addrspace *space, const struct region *region, int change)
{
    space->size += change;
    if (is_data(region))
        space->data += change;
    if (region->flags & REGION_LARGE)
        space->large += change;
    if (region->flags & REGION_LOCKED) {
        space->locked += change;
        pages.lock_reserve += change;
    }
}

/* Half of the frames can be locked.  Spaces that are loaded whole leave just a few for files. */
bool region_may_lock(const struct addrspace *space, uint32_t count)
{
    uint32_t frames = min(pages.limit, pages.total + coremap.free);
    if (pages.lock_reserve + count + FRAMES_MIN > frames)
        return count == 0;
    return space->loaded_whole || (pages.lock_reserve + count <= frames / 2 &&
                                   space->locked + count <= limit_on(RLIMIT_MEMLOCK) / PAGE_SIZE);
}

static bool data_fits(const struct addrspace *space, const struct region *region, uint32_t count)
{
    return !is_data(region) || space->data + count <= limit_on(RLIMIT_DATA) / PAGE_SIZE;
}

bool region_may_add(const struct addrspace *space, const struct region *region, uint32_t count)
{
    return space->size + count <= limit_on(RLIMIT_AS) / PAGE_SIZE &&
           data_fits(space, region, count);
}

bool region_may_become(const struct addrspace *space, const struct region *region, int prot)
{
    struct region changed = {.prot = prot, .flags = region->flags};
    return is_data(region) || data_fits(space, &changed, region_pages(region));
}

int region_check_lock(const struct addrspace *space, const struct region *region, uint32_t count)
{
    if (!(region->flags & REGION_LOCKED) || region_may_lock(space, count))
        return 0;
    return space->loaded_whole ? -ENOMEM : -EAGAIN; /* that program did not ask for a lock */
}

int region_check_growth(const struct addrspace *space, const struct region *region, uint32_t count)
{
    int error = region_check_lock(space, region, count);
    return error ? error : region_may_add(space, region, count) ? 0 : -ENOMEM;
}

FAST_PATH void region_change(struct addrspace *space, struct region *region, int prot, int flags)
{
    count_pages(space, region, -region_pages(region));
    region->prot = prot;
    region->flags = flags | REGION_CHANGING;
    count_pages(space, region, region_pages(region));
    if (region->flags & REGION_LARGE)
        pagetable_clear_span(&space->tables, region->start); /* the next fault makes it anew */
    refresh_entries(space, region);
    region->flags &= ~REGION_CHANGING;
}

/* ---- Adding and removing ---- */

static struct region *region_alloc(const struct addrspace *space)
{
    return space->region_count < REGIONS_MAX ? kmalloc(sizeof(struct region)) : NULL;
}

static void count_writer(const struct region *region, int change)
{
    if (region->object && region->flags & REGION_SHARED && !(region->flags & REGION_NEVER_WRITE))
        region->object->writers += change;
}

static void link_in(struct addrspace *space, struct region *region)
{
    object_get(region->object);
    count_writer(region, 1);
    space->regions = region_tree_insert(space->regions, region);
    space->region_count++;
}

static void link_out(struct addrspace *space, struct region *region)
{
    count_writer(region, -1);
    space->regions = region_tree_remove(space->regions, region);
    space->region_count--;
}

int region_define(struct addrspace *space, const struct region *model)
{
    struct region *region = region_alloc(space);
    int error = region ? 0 : -ENOMEM;
    if (!error && !range_is_free(space, model->start, model->end))
        error = range_unmap(space, model->start, model->end);
    /* Others may have locked frames during those sleeps. */
    if (error || (error = region_check_lock(space, model, region_pages(model)))) {
        kfree(region);
        return error;
    }
    *region = *model;
    link_in(space, region);
    count_pages(space, region, region_pages(region));
    return 0;
}

int region_move(struct addrspace *space, struct region *region, const struct region *model)
{
    count_pages(space, region, -region_pages(region)); /* locked pages must not count twice */
    int error = region_define(space, model);
    if (!error && (error = move_entries(space, region, model->start)))
        range_unmap(space, model->start, model->end);
    count_pages(space, region, region_pages(region));
    return error ? error : range_unmap(space, region->start, region->end);
}

int region_grow(struct addrspace *space, struct region *region, vaddr_t start, vaddr_t end)
{
    uint32_t added = (end - start) / PAGE_SIZE - region_pages(region);
    int error = region_check_growth(space, region, added);
    if (error)
        return error;
    region->start = start;
    region->end = end;
    region_tree_update(space->regions, region);
    count_pages(space, region, added);
    return 0;
}

static void region_destroy(struct addrspace *space, struct region *region)
{
    if (region->flags & REGION_LARGE)
        pagetable_clear_span(&space->tables, region->start);
    region_clear_entries(space, region->start, region->end);
    count_pages(space, region, -region_pages(region));
    link_out(space, region);
    object_put(region->object);
    kfree(region);
}

NOT_INLINED int range_unmap(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    int error = range_split(space, start, end);
    if (error)
        return error;
    while (!range_is_free(space, start, end))
        region_destroy(space, region_tree_find(space->regions, start));
    for (vaddr_t base = start & -TABLE_SPAN; base < end; base += TABLE_SPAN)
        if (range_is_free(space, base, base + TABLE_SPAN))
            pagetable_free_table(&space->tables, base);
    return 0;
}

/* ---- Splitting and merging ---- */

static int region_split(struct addrspace *space, vaddr_t address)
{
    struct region *lower = region_find(space, address);
    if (!lower || lower->start == address)
        return 0;
    if (lower->flags & REGION_LARGE)
        return -EINVAL;
    struct region *upper = region_alloc(space);
    if (!upper)
        return -ENOMEM;
    *upper = *lower;
    upper->first_index = region_index(lower, address);
    upper->start = lower->end = address;
    link_in(space, upper); /* its path passes through LOWER, whose summary is thus renewed */
    return 0;
}

int range_split(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    int error = region_split(space, start);
    return error ? error : region_split(space, end);
}

static bool can_merge(const struct region *lower, const struct region *upper)
{
    return lower->end == upper->start && lower->prot == upper->prot &&
           lower->flags == upper->flags && lower->advice == upper->advice &&
           lower->object == upper->object &&
           (!lower->object || region_index(lower, lower->end) == upper->first_index);
}

void range_merge(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    struct region *lower = region_tree_find(space->regions, start ? start - 1 : 0), *upper;
    while (lower && lower->end <= end && (upper = region_after(space, lower))) {
        if (can_merge(lower, upper)) {
            link_out(space, upper);
            lower->end = upper->end;
            region_tree_update(space->regions, lower);
            object_put(upper->object);
            kfree(upper);
        } else {
            lower = upper;
        }
    }
}
