#include "mm/space/region.h"

#include "kernel/lib/limit.h"
#include "kernel/lib/options.h"
#include "mm/pager/pager.h"

enum { INVLPG_PAGES_MAX = 16 }; /* beyond this, one flush of the whole TLB is cheaper */

/* ---- Finding ---- */

bool range_is_free(const struct addrspace *space, vaddr_t start, vaddr_t end)
{
    struct region *next = region_tree_find(space->regions, start);
    return !next || next->start >= end;
}

/* Counts only the regions that have all of FLAGS. */
static uint32_t pages_mapped(const struct addrspace *space, vaddr_t start, vaddr_t end, int flags)
{
    uint32_t bytes = 0;
    for_each_region (region, space, start, end)
        if ((region->flags & flags) == flags)
            bytes += min(end, region->end) - max(start, region->start);
    return bytes / PAGE_SIZE;
}

bool range_is_mapped(const struct addrspace *space, vaddr_t start, vaddr_t end)
{
    return pages_mapped(space, start, end, 0) == (end - start) / PAGE_SIZE;
}

vaddr_t range_find_room(const struct addrspace *space, vaddr_t hint, uint32_t size)
{
    if (hint >= USER_START && hint < USER_END && size <= USER_END - hint &&
        range_is_free(space, hint, hint + size))
        return hint;
    return region_tree_find_gap(space->regions, size, USER_START, MMAP_END);
}

/* ---- Entries ---- */

pte_t region_rights(const struct region *region, const struct frame *frame)
{
    pte_t rights = region->flags & (REGION_LOCKED | REGION_MANAGED) ? PTE_LOCKED : 0;
    if (region->prot != PROT_NONE)
        rights |= PTE_PRESENT;
    if (region->prot & PROT_WRITE &&
        (region->flags & REGION_SHARED ? frame->blocks_reserved || page_goes_to_swap(frame)
                                       : page_is_exclusive(frame)))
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

void region_refresh_entries(struct addrspace *space, const struct region *region)
{
    if (region_pages(region) > INVLPG_PAGES_MAX)
        tlb_defer(&space->tables);
    pte_t may_gain = rights_without_fault(space, region);
    vaddr_t address = region->start;
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &address, region->end));)
        if (*pte & PTE_RESIDENT)
            rmap_set_rights(pte, region_rights(region, frame_at(*pte)) & (*pte | may_gain));
    tlb_catch_up(&space->tables);
}

FAST_PATH void region_clear_entries(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    bool defer = !space->tables.flush_deferred && end - start > INVLPG_PAGES_MAX * PAGE_SIZE;
    if (defer)
        tlb_defer(&space->tables);
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &start, end));)
        page_clear_entry(pte);
    if (defer)
        tlb_catch_up(&space->tables);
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

static void count_pages(struct addrspace *space, const struct region *region, int change)
{
    space->size += change;
    if (region->flags & REGION_LOCKED) {
        space->locked += change;
        pages.lock_reserve += change;
    }
}

/* Half of the frames can be locked; for spaces that are loaded whole, all but a few for file I/O.
 */
bool region_may_lock(const struct addrspace *space, uint32_t count)
{
    uint32_t frames = min(pages.limit, pages.total + coremap.free);
    if (pages.lock_reserve + count + FRAMES_MIN > frames)
        return count == 0;
    return space->loaded_whole || (pages.lock_reserve + count <= frames / 2 &&
                                   space->locked + count <= limit_on(RLIMIT_MEMLOCK) / PAGE_SIZE);
}

void region_set_locked(struct addrspace *space, struct region *region, bool locked)
{
    count_pages(space, region, -region_pages(region));
    region->flags = locked ? region->flags | REGION_LOCKED : region->flags & ~REGION_LOCKED;
    count_pages(space, region, region_pages(region));
    region_refresh_entries(space, region);
}

static int check_growth(const struct addrspace *space, const struct region *region, uint32_t count)
{
    if (count > 0 && space->size + count > limit_on(RLIMIT_AS) / PAGE_SIZE)
        return -ENOMEM;
    return region->flags & REGION_LOCKED && !region_may_lock(space, count) ? -EAGAIN : 0;
}

/* ---- Adding and removing ---- */

static struct region *region_alloc(const struct addrspace *space)
{
    return space->region_count < REGIONS_MAX ? kmalloc(sizeof(struct region)) : NULL;
}

static void link_in(struct addrspace *space, struct region *region)
{
    object_get(region->object);
    space->regions = region_tree_insert(space->regions, region);
    space->region_count++;
}

static void link_out(struct addrspace *space, struct region *region)
{
    space->regions = region_tree_remove(space->regions, region);
    space->region_count--;
}

/* Gives the empty REGION the contents of MODEL and adds it, unless there has been an ERROR. */
static int add_copy(struct addrspace *space, struct region *region, const struct region *model,
                    int error)
{
    if (error) {
        kfree(region);
        return error;
    }
    *region = *model;
    link_in(space, region);
    count_pages(space, region, region_pages(region));
    return 0;
}

int region_inherit(struct addrspace *space, const struct region *model)
{
    struct region *region = region_alloc(space);
    bool fits = !(model->flags & REGION_LOCKED) || region_may_lock(space, region_pages(model));
    return add_copy(space, region, model, region && fits ? 0 : -ENOMEM);
}

int region_define(struct addrspace *space, const struct region *model)
{
    struct region *region = region_alloc(space);
    uint32_t alike = pages_mapped(space, model->start, model->end, model->flags & REGION_LOCKED);
    int error = region ? check_growth(space, model, region_pages(model) - alike) : -ENOMEM;
    if (!error && !range_is_free(space, model->start, model->end) &&
        !(error = range_unmap(space, model->start, model->end)))
        error = check_growth(space, model, region_pages(model)); /* again, after that sleep */
    return add_copy(space, region, model, error);
}

int region_grow_down(struct addrspace *space, struct region *region, vaddr_t start)
{
    uint32_t added = (region->start - start) / PAGE_SIZE;
    int error = check_growth(space, region, added);
    if (error)
        return error;
    region->start = start;
    region_tree_update(space->regions, region);
    count_pages(space, region, added);
    return 0;
}

static void region_destroy(struct addrspace *space, struct region *region)
{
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
    while (lower && lower->end <= end && (upper = region_tree_find(space->regions, lower->end))) {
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
