#include "mm/watch/refs.h"

#include "mm/frame/page.h"
#include "mm/frame/replace.h"
#include "mm/frame/swap.h"
#include "mm/mapping.h"
#include "mm/pager/evict.h"
#include "mm/pager/kmem.h"
#include "mm/pager/pageio.h"
#include "mm/space/progress.h"
#include "mm/space/region.h"
#include "mm/watch/exact.h"

struct refs_pool {
    struct addrspace *space;
    vaddr_t start, end;
    int size;
    bool has_overflowed; /* some victim is still valid, for the instruction's sake */
    struct pool *pool;
    uint16_t *future;
    uint32_t future_length;
    bool scheduled[REFS_FRAMES_MAX];
    uint32_t next_use[REFS_FRAMES_MAX];
    struct refs_report report; /* which is also the record of what is where */
};

static pte_t *entry_in(const struct refs_pool *self, int seat)
{
    int page = self->report.frames[seat].page;
    pte_t *pte = pagetable_find(&self->space->tables, self->start + page * PAGE_SIZE);
    return page != REFS_NO_PAGE && pte && *pte & PTE_RESIDENT ? pte : NULL;
}

/* ---- The policy's questions ---- */

static bool is_evictable(void *owner, int seat)
{
    (void)owner, (void)seat;
    return true;
}

static bool is_referenced(void *owner, int seat, bool clear)
{
    uint8_t *bit = &((struct refs_pool *)owner)->report.frames[seat].referenced;
    bool was_set = *bit;
    *bit = was_set && !clear;
    return was_set;
}

static bool is_dirty(void *owner, int seat)
{
    pte_t *pte = entry_in(owner, seat);
    return pte && frame_dirty(frame_at(*pte), false);
}

static void schedule_write(void *owner, int seat)
{
    ((struct refs_pool *)owner)->scheduled[seat] = true;
}

static uint32_t page_name(void *owner, int seat)
{
    return ((struct refs_pool *)owner)->report.frames[seat].page;
}

static uint32_t owner_time(void *owner, int seat)
{
    (void)seat;
    return ((struct refs_pool *)owner)->report.references;
}

static uint32_t next_use(void *owner, int seat)
{
    return ((struct refs_pool *)owner)->next_use[seat];
}

static const struct pool_machine machine = {is_evictable, is_referenced, is_dirty, schedule_write,
                                            page_name,    owner_time,    next_use};

/* ---- One reference ---- */

static int find_seat(const struct refs_pool *self, int page)
{
    for (int seat = 0; seat < self->size; seat++)
        if (self->report.frames[seat].page == page)
            return seat;
    return NO_FRAME;
}

static uint32_t look_ahead(const struct refs_pool *self, int page)
{
    for (uint32_t time = self->report.references + 1; time < self->future_length; time++)
        if (self->future[time] == page)
            return time;
    return UINT32_MAX;
}

static int evict_victim(struct refs_pool *self, struct fault *fault)
{
    int seat = pool_pick(self->pool);
    if (seat == NO_FRAME || !pool_holds(self->pool, seat))
        panic("policy %s picked its frame %d of a full pool", policy_choice.policy->name, seat);
    pte_t *pte = entry_in(self, seat);
    self->report.writebacks += is_dirty(self, seat);
    self->report.victim = self->report.frames[seat].page;
    pool_remove(self->pool, seat, true);
    self->report.frames[seat].page = REFS_NO_PAGE;
    self->scheduled[seat] = false;
    if (!pte)
        return 0;

    struct frame *frame = frame_at(*pte);
    if (progress_locks_on(frame)) {
        rmap_set_rights(pte, *pte & PTE_RIGHTS & ~PTE_LOCKED);
        self->has_overflowed = true;
        return 0;
    }
    rmap_set_rights(pte, 0);
    evict_frames(&frame, 1);
    if (*pte & PTE_RESIDENT && frame_dirty(frame, false) && swap_spare() == 0) {
        fault->reason = "the pool's victim is dirty, and there is no swap slot for it";
        return -EIO;
    }
    pageio_await(frame);
    return 0;
}

static void finish_scheduled_writes(struct refs_pool *self)
{
    for (int seat = 0; seat < self->size; seat++) {
        if (self->scheduled[seat] && is_dirty(self, seat)) {
            struct frame *frame = frame_at(*entry_in(self, seat));
            self->report.writebacks++;
            evict_clean_only(frame);
            pageio_await(frame);
        }
        self->scheduled[seat] = false;
    }
}

int refs_fault(struct fault *fault, int (*resolve)(struct fault *))
{
    struct refs_pool *self = fault->space->pool;
    int page = (fault->address - self->start) / PAGE_SIZE, seat = find_seat(self, page);
    bool is_hit = seat != NO_FRAME;
    self->report.victim = REFS_NO_PAGE;
    int error = !is_hit && pool_vacancy(self->pool) == NO_FRAME ? evict_victim(self, fault) : 0;
    if (error || (error = resolve(fault)))
        return error;

    if (!is_hit)
        seat = pool_vacancy(self->pool);
    self->report.faults += fault->kind == FAULT_ZERO_FILL || fault->kind == FAULT_SWAP_IN;
    self->report.frames[seat].page = page;
    self->report.frames[seat].referenced = true;
    self->next_use[seat] = look_ahead(self, page);
    frame_at(*fault->pte)->dirty |= fault->write;
    if (is_hit)
        pool_touch(self->pool, seat);
    else
        pool_insert(self->pool);
    finish_scheduled_writes(self);
    self->report.references++;
    pool_advance(self->pool, 1);
    return 0;
}

bool refs_serves(const struct fault *fault)
{
    struct region *region = region_find(fault->space, fault->address);
    return region && region->flags & REGION_POOL;
}

void refs_hide_pages(struct addrspace *space)
{
    struct refs_pool *self = space->pool;
    for (int seat = 0; seat < self->size; seat++)
        if (entry_in(self, seat))
            exact_hide(space, pte_address(entry_in(self, seat)));
    progress_release(space);
    if (self->has_overflowed)
        mapping_page_out(space, self->start, self->end); /* those with seats are locked */
    self->has_overflowed = false;
}

/* ---- Opening and closing ---- */

static int define_region(struct refs_pool *self, uint32_t page_count)
{
    self->start = range_find_room(self->space, 0, page_count * PAGE_SIZE);
    self->end = self->start + page_count * PAGE_SIZE;
    struct region model = {
        .start = self->start,
        .end = self->end,
        .prot = PROT_READ | PROT_WRITE,
        .flags = REGION_POOL,
        .advice = MADV_RANDOM,
    };
    return self->start ? region_define(self->space, &model) : -ENOMEM;
}

int refs_open(struct addrspace *space, const struct refs_setup *setup, uint16_t *future,
              vaddr_t *start)
{
    struct refs_pool *self = space->pool ? NULL : kmalloc(sizeof *self);
    if (!self || !region_may_lock(space, setup->frames)) {
        kfree(self);
        kfree(future);
        return space->pool ? -EBUSY : -ENOMEM;
    }
    space->pool = self;
    self->space = space;
    self->size = setup->frames;
    self->future = future;
    self->future_length = setup->future_length;
    pages.promised += self->size;
    self->report.victim = REFS_NO_PAGE;
    for (int seat = 0; seat < REFS_FRAMES_MAX; seat++)
        self->report.frames[seat].page = REFS_NO_PAGE;

    struct pool_config config = replace_config(self->size, true);
    config.machine = &machine;
    config.owner = self;
    void *memory = kmalloc(pool_bytes(&config));
    self->pool = memory ? pool_create(memory, &config) : NULL;
    int error = memory ? define_region(self, setup->pages) : -ENOMEM;
    *start = self->start;
    if (error)
        refs_close(space);
    return error;
}

void refs_close(struct addrspace *space)
{
    if (!space->pool)
        return;
    pages.promised -= space->pool->size;
    kfree(space->pool->pool);
    kfree(space->pool->future);
    kfree(space->pool);
    space->pool = NULL;
}

const struct refs_report *refs_report(struct addrspace *space)
{
    struct refs_pool *self = space->pool;
    for (int seat = 0; self && seat < self->size; seat++)
        self->report.frames[seat].dirty = is_dirty(self, seat);
    return self ? &self->report : NULL;
}
