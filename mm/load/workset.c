#include "mm/load/workset.h"

#include "mm/space/space.h"

enum { WINDOW_MIN_MS = 50, FRAMES_PER_MS = 32 };

static void close_window(struct addrspace *space)
{
    bool was_deferred = space->tables.flush_deferred;
    vaddr_t address = 0;
    space->load->workset.last = 0;
    tlb_defer(&space->tables);
    for (pte_t *pte; (pte = pagetable_next(&space->tables, &address, USER_END));) {
        if (*pte & PTE_RESIDENT)
            rmap_collect_accessed(pte);
        space->load->workset.last += (*pte & PTE_USED) != 0;
        *pte &= ~PTE_USED;
    }
    tlb_catch_up(&space->tables);
    space->tables.flush_deferred = was_deferred;
    space->tables.used = 0;
    space->load->workset.window_start = space->tables.run_ms;
}

/* The window grows with memory: it must be long enough for a program to touch all of that. */
void workset_advance(struct addrspace *space, uint32_t ms)
{
    space->tables.run_ms += ms;
    uint32_t window = max(WINDOW_MIN_MS, pages.limit / FRAMES_PER_MS);
    if (space->tables.run_ms - space->load->workset.window_start >= window)
        close_window(space);
}

uint32_t workset_size(const struct addrspace *space)
{
    return max(space->load->workset.last, space->tables.used);
}
