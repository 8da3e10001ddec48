#include "mm/load/local.h"

#include "mm/space/space.h"

enum { POOL_MIN = 64 };

/* The new policy starts afresh, and meets the pages in the order of their old numbers. */
static void exchange_pool(struct addrspace *space, struct pool *fresh)
{
    struct pool *old = space->tables.pool;
    space->tables.pool = fresh;
    for (int index = 0; old && index < pool_size(old); index++)
        if (replace_frame_in(old, index))
            frame_note_change(replace_frame_in(old, index));

    vaddr_t address = 0; /* and then come those that the old one had no room for */
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &address, USER_END));)
        if (*pte & PTE_RESIDENT)
            frame_note_change(frame_at(*pte));
    replace_catch_up();
    kfree(old);
}

void local_make_room(struct addrspace *space)
{
    uint32_t pages_now = space->tables.sole;
    if (pages_now < space->load->pool_asked)
        return;
    uint32_t size = space->load->pool_asked = max(2 * pages_now, POOL_MIN);
    struct pool *fresh = replace_make_pool(min(size, pages.limit), kmalloc);
    if (fresh)
        exchange_pool(space, fresh);
}

int local_evict(const struct addrspace *space, int count)
{
    return space->tables.pool ? evict_by_policy(space->tables.pool, count) : 0;
}

void local_advance(uint32_t ms)
{
    for_each_space (space)
        if (space->tables.pool)
            pool_advance(space->tables.pool, ms);
}

void local_end(struct addrspace *space)
{
    exchange_pool(space, NULL);
}
