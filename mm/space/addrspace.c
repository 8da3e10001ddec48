#include "mm/space/addrspace.h"

#include "mm/events.h"
#include "mm/pager/pager.h"
#include "mm/space/progress.h"
#include "mm/space/region.h"

struct list all_spaces = EMPTY_LIST(all_spaces);

struct addrspace *addrspace_create(void)
{
    struct addrspace *space = kmalloc(sizeof *space);
    if (!space || pagetable_init(&space->tables) != 0) {
        kfree(space);
        return NULL;
    }
    if (event_space_made(space) != 0) {
        pagetable_destroy(&space->tables);
        kfree(space);
        return NULL;
    }
    space->users = 1;
    space->first_page_id = cache_fresh_page_ids();
    list_push_back(&all_spaces, &space->link);
    return space;
}

void addrspace_put(struct addrspace *space)
{
    if (--space->users > 0)
        return;
    progress_release(space);
    pagetable_unload(&space->tables);
    while (space->regions)
        range_unmap(space, space->regions->start, space->regions->end);
    list_remove(&space->link);
    event_space_ends(space);
    pagetable_destroy(&space->tables);
    kfree(space);
}

/* Makes the child's entry name the same frame or slot as the parent's.  A
 * private page becomes read-only in both, and the first to write gets a copy. */
static void share_entry(const struct region *region, pte_t *parent, pte_t *child, bool hidden)
{
    if (*parent & PTE_RESIDENT) {
        if (!(region->flags & REGION_SHARED) && *parent & PTE_WRITABLE)
            rmap_set_rights(parent, *parent & PTE_RIGHTS & ~PTE_WRITABLE);
        pte_t usable = hidden ? 0 : *parent & (PTE_PRESENT | PTE_WRITABLE);
        rmap_attach(child, frame_at(*parent),
                    usable | (region->flags & REGION_LOCKED ? PTE_LOCKED : 0));
    } else if (*parent & PTE_SWAPPED) {
        swap_get(pte_slot(*parent));
        *child = *parent & ~PTE_USED;
    }
}

static int copy_region(struct addrspace *parent, struct addrspace *child, struct region region)
{
    region.flags &= ~(REGION_LOCKED | REGION_MANAGED);
    if (child->loaded_whole)
        region.flags |= REGION_LOCKED;
    int error = region_inherit(child, &region);

    vaddr_t address = region.start;
    for (pte_t *pte; !error && (pte = pagetable_next(&parent->tables, &address, region.end));) {
        pte_t *copy = pagetable_ensure(&child->tables, address - PAGE_SIZE);
        if (copy) /* that may have slept, and only now is the parent's entry read */
            share_entry(&region, pte, copy, child->hides_pages);
        else
            error = -ENOMEM;
    }
    return error;
}

FAST_PATH struct addrspace *addrspace_copy(struct addrspace *parent)
{
    struct addrspace *child = addrspace_create();
    if (!child)
        return NULL;
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    child->loaded_whole = parent->loaded_whole;

    int error = 0;
    tlb_defer(&parent->tables);
    for_each_region (region, parent, 0, USER_END)
        if ((error = copy_region(parent, child, *region)))
            break;
    tlb_catch_up(&parent->tables);
    if (error) {
        addrspace_put(child);
        return NULL;
    }
    return child;
}

void addrspace_truncate_copies(const struct object *object)
{
    if (object->references == 0)
        return;
    for_each_space (space) {
        for_each_region (region, space, 0, USER_END) {
            uint32_t kept = object->pages - min(object->pages, region->first_index);
            if (region->object == object && kept < region_pages(region))
                region_clear_entries(space, region->start + kept * PAGE_SIZE, region->end);
        }
    }
}
