#include "mm/mapping.h"

#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/fault.h"
#include "mm/space/space.h"

static bool is_private_writable(const struct region *region)
{
    return region->prot & PROT_WRITE && !(region->flags & REGION_SHARED);
}

int mapping_populate(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    int error = 0;
    for_each_region (region, space, start, end) {
        if (region->prot == PROT_NONE || region->flags & REGION_MANAGED)
            continue;
        for (vaddr_t page = max(start, region->start); !error && page < min(end, region->end);
             page += PAGE_SIZE) {
            struct fault fault = {space, page, is_private_writable(region), .anticipated = true};
            error = fault_handle(&fault);
            progress_release();
            sleep_if_due();
            if (thread_is_killed())
                error = -EINTR;
        }
    }
    return error;
}

/* ---- mmap() and brk() ---- */

bool mapping_is_too_large(uint32_t size)
{
    return size / PAGE_SIZE > coremap.usable + swap.total;
}

static int place(const struct addrspace *space, struct region *model, uint32_t size, int flags)
{
    if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)))
        model->start = range_find_room(space, page_floor(model->start), size);
    else if (model->start % PAGE_SIZE != 0)
        return -EINVAL;
    else if (model->start < USER_START)
        return -EPERM;
    if (!model->start || model->start >= USER_END || size > USER_END - model->start)
        return -ENOMEM;
    model->end = model->start + size;
    bool is_taken = flags & MAP_FIXED_NOREPLACE && !range_is_free(space, model->start, model->end);
    return is_taken ? -EEXIST : 0;
}

int mapping_create(struct addrspace *space, struct region *model, uint32_t size, int flags)
{
    if (is_private_writable(model) && !(flags & MAP_NORESERVE) && mapping_is_too_large(size))
        return -ENOMEM;
    if (space->lock_future || space->loaded_whole || flags & MAP_LOCKED)
        model->flags |= REGION_LOCKED;
    int error = place(space, model, size, flags);
    if (error || (error = region_define(space, model)))
        return error == -EAGAIN && space->loaded_whole ? -ENOMEM : error;
    range_merge(space, model->start, model->end);
    if (model->flags & REGION_LOCKED || flags & MAP_POPULATE)
        mapping_populate(space, model->start, model->end); /* what fails now will fault later */
    return 0;
}

int mapping_set_break(struct addrspace *space, vaddr_t end)
{
    if (end < space->heap_start || end > USER_END)
        return -ENOMEM;
    vaddr_t old_top = page_ceiling(space->heap_end), new_top = page_ceiling(end);
    struct region more = {.start = old_top, .prot = PROT_READ | PROT_WRITE, .flags = REGION_HEAP};
    if (new_top < old_top && range_unmap(space, new_top, old_top) != 0)
        return -ENOMEM;
    if (new_top > old_top && mapping_create(space, &more, new_top - old_top, MAP_FIXED_NOREPLACE))
        return -ENOMEM;
    space->heap_end = end;
    return 0;
}

/* ---- mprotect() and mlock() ---- */

int mapping_protect(struct addrspace *space, vaddr_t start, vaddr_t end, int prot)
{
    vaddr_t reached = start; /* as on Linux, the part before a hole is changed */
    bool has_locked = false;
    int error = range_split(space, start, end);
    for_each_region (region, space, start, end) {
        if (!error && region->start == reached && prot & PROT_WRITE &&
            region->flags & REGION_NEVER_WRITE)
            error = -EACCES;
        if (error || region->start != reached)
            break;
        region->prot = prot;
        region_refresh_entries(space, region);
        has_locked |= (region->flags & REGION_LOCKED) != 0;
        reached = region->end;
    }
    if (has_locked)
        for_each_region (region, space, start, reached)
            if (region->flags & REGION_LOCKED)
                mapping_populate(space, region->start, region->end);
    range_merge(space, start, end);
    return error ? error : reached < end ? -ENOMEM : 0;
}

int mapping_lock(struct addrspace *space, vaddr_t start, vaddr_t end, bool lock)
{
    if (!lock && space->loaded_whole)
        return 0;
    int error = range_split(space, start, end);
    uint32_t added = 0;
    for_each_region (region, space, start, end)
        added += region->flags & REGION_LOCKED ? 0 : region_pages(region);
    if (lock && !region_may_lock(space, added))
        error = -ENOMEM;
    if (!error)
        for_each_region (region, space, start, end)
            region_set_locked(space, region, lock);
    range_merge(space, start, end);
    return error;
}

/* ---- madvise() and mincore() ---- */

void mapping_page_out(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    for (bool more = true; more;) {
        struct frame *frames[EVICT_BATCH_MAX];
        int count = 0;
        while (more && count < EVICT_BATCH_MAX) {
            pte_t *pte = pagetable_next(&space->tables, &start, end);
            more = pte != NULL;
            if (pte && *pte & PTE_RESIDENT && !rmap_next(frame_at(*pte)->mappings))
                frames[count++] = frame_at(*pte);
        }
        evict_frames(frames, count);
    }
}

static int advise_region(struct addrspace *space, struct region *region, vaddr_t start, vaddr_t end,
                         int advice)
{
    if (advice == MADV_WILLNEED) {
        struct region_source part = region_source(space, region, start, end);
        if (options.prefetch && !(region->flags & REGION_MANAGED))
            prefetch_all(&part.source);
    } else if (region->flags & REGION_MANAGED) {
        return -EINVAL;
    } else if (advice == MADV_DONTNEED || advice == MADV_PAGEOUT) {
        if (region->flags & REGION_LOCKED)
            return -EINVAL;
        (advice == MADV_DONTNEED ? region_clear_entries : mapping_page_out)(space, start, end);
    } else {
        region->advice = advice;
    }
    return 0;
}

int mapping_advise(struct addrspace *space, vaddr_t start, vaddr_t end, int advice)
{
    int error = advice <= MADV_SEQUENTIAL ? range_split(space, start, end) : 0;
    for_each_region (region, space, start, end)
        if (!error)
            error = advise_region(space, region, max(start, region->start), min(end, region->end),
                                  advice);
    range_merge(space, start, end);

    /* Wait for the writes, so that the caller sees the pages gone. */
    for (int waits = 0; advice == MADV_PAGEOUT && pages.leaving > 0 && waits < 64; waits++)
        pageio_await_any();
    return error ? error : range_is_mapped(space, start, end) ? 0 : -ENOMEM;
}

bool mapping_is_in_core(const struct addrspace *space, vaddr_t address)
{
    struct page_key key;
    if (region_key_at(space, region_find(space, address), address, &key)) {
        struct frame *frame = cache_find(key.object, key.index);
        return frame && !frame->reading;
    }
    pte_t *pte = pagetable_find(&space->tables, address);
    return pte && *pte & PTE_RESIDENT;
}

struct census mapping_census(const struct addrspace *space, const struct region *region)
{
    struct census census = {0};
    vaddr_t address = region->start;
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &address, region->end));) {
        census.resident += (*pte & PTE_RESIDENT) != 0;
        census.swapped += (*pte & PTE_SWAPPED) != 0;
    }
    struct object *object = region->object;
    if (shmem_of(object))
        census.swapped +=
            shmem_count_swapped(object, region->first_index, region_index(region, region->end));
    return census;
}
