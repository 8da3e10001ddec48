#include "mm/fault.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/limit.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/events.h"
#include "mm/large.h"
#include "mm/space/space.h"

enum { MAP_AROUND_PAGES = 64 };

static int fail(struct fault *fault, int error, const char *reason)
{
    fault->reason = reason;
    return error;
}

/* Ends a step: the entry, resident or not before, now maps FRAME. */
static int map_frame(struct fault *fault, struct frame *frame, enum fault_kind kind)
{
    if (*fault->pte & PTE_SWAPPED)
        swap_put(pte_slot(*fault->pte)); /* the swap cache keeps the slot now */
    if (!(*fault->pte & PTE_RESIDENT))
        rmap_attach(fault->pte, frame, 0); /* first, since the rights depend on who maps it */
    rmap_set_rights(fault->pte, region_rights(fault->region, frame, *fault->pte));
    rmap_note_use(fault->pte);
    progress_keep(frame);
    if (fault->kind == FAULT_REVALIDATE)
        fault->kind = kind;
    return 0;
}

static struct frame *alloc_private_page(const struct fault *fault)
{
    struct frame *frame = page_alloc(fault->space->first_page_id + fault->address / PAGE_SIZE);
    if (frame) {
        page_activate(frame);
        pageout_check();
    }
    return frame;
}

/* ---- The cases ---- */

/* Would a stack that began at PAGE be too near to what lies below?  It may lie next
 * to another stack, or to pages that allow no access, which are a guard in themselves. */
static bool lacks_guard(const struct addrspace *space, vaddr_t page)
{
    const struct region *nearest = NULL;
    for_each_region (region, space, page - STACK_GUARD, page)
        nearest = region;
    return nearest && nearest->prot != PROT_NONE && !(nearest->flags & REGION_STACK);
}

/* Why is an address that has no region not simply the next part of the stack?  NULL if it is. */
static const char *why_not_stack(const struct addrspace *space, vaddr_t page)
{
    const struct region *above = region_tree_find(space->regions, page);
    if (page < USER_START)
        return "a null pointer";
    if (page >= USER_END)
        return "the address belongs to the kernel";
    if (!above || !(above->flags & REGION_STACK))
        return "nothing is mapped there";
    if (above->end - page > limit_on(RLIMIT_STACK) || lacks_guard(space, page))
        return above->start - page <= MIB ? "stack overflow" : "nothing is mapped there";
    return NULL;
}

static NOT_INLINED int extend_stack(struct fault *fault, vaddr_t page)
{
    struct region *stack = region_tree_find(fault->space->regions, page);
    if (region_grow(fault->space, stack, page, stack->end) != 0)
        return fail(fault, -EFAULT, "the stack has no room to grow");
    counters.stack_growths++;
    fault->grew_stack = true;
    return -EAGAIN; /* look again: now there is a region */
}

/* No region holds the address: either the stack grows, or this is a segmentation fault. */
static NOT_INLINED int fault_grow_stack(struct fault *fault)
{
    vaddr_t page = page_floor(fault->address);
    fault->reason = why_not_stack(fault->space, page);
    return fault->reason ? -EFAULT : extend_stack(fault, page);
}

/* The first touch of an anonymous page. */
static NOT_INLINED FAST_PATH int fault_zero_fill(struct fault *fault)
{
    struct frame *frame = alloc_private_page(fault);
    if (!frame)
        return pageout_await_frame() ? -EAGAIN : -ENOMEM;
    frame_data_zero(frame_data(frame));
    counters.zero_fills++;
    return map_frame(fault, frame, FAULT_ZERO_FILL);
}

/* Maps a page of the cache, first reading it if it is not there.  Swap is an
 * object like any other, so this serves both of the next two cases. */
static int fault_fetch(struct fault *fault, enum fault_kind kind)
{
    struct fetch *fetch = &fault->fetch;
    struct region_source around = region_source(fault->space, fault->region, 0, USER_END);
    pte_t before = *fault->pte & ~PTE_USED; /* that bit may change, and says nothing of the page */
    region_key_at(fault->space, fault->region, fault->address, &fetch->key);
    fetch->reader = fault->region->advice == MADV_RANDOM ? NULL : &fault->space->reader;
    fetch->source = &around.source;
    fetch->position = fault->address / PAGE_SIZE;

    int error = object_fetch(fetch);
    fetch->source = NULL;
    if (error == -EIO)
        return fail(fault, error, "the disk could not read the page");
    if (error)
        return error; /* mostly -EAGAIN: it had to make room first */
    bool entry_is_same = (*fault->pte & ~PTE_USED) == before;
    bool page_exists = fetch->key.index < fetch->key.object->pages;
    error = entry_is_same && page_exists ? map_frame(fault, fetch->frame, kind) : -EAGAIN;
    page_unpin(fetch->frame);
    return error;
}

static NOT_INLINED int fault_swap_in(struct fault *fault)
{
    return fault_fetch(fault, FAULT_SWAP_IN);
}

/* The page is in an executable, a mapped file or shared memory. */
static NOT_INLINED int fault_load(struct fault *fault)
{
    if (region_index(fault->region, fault->address) >= fault->region->object->pages)
        return fail(fault, -EIO, "the page lies past the end of the mapped file");
    return fault_fetch(fault, FAULT_LOAD);
}

/* A write to a private page.  It gets a frame of its own, unless it has one. */
static NOT_INLINED FAST_PATH int fault_copy_on_write(struct fault *fault)
{
    struct frame *original = frame_at(*fault->pte);
    if (page_is_exclusive(original))
        return map_frame(fault, original, FAULT_FIRST_WRITE);
    struct frame *copy = alloc_private_page(fault);
    if (!copy)
        return pageout_await_frame() ? -EAGAIN : -ENOMEM;
    frame_data_copy(frame_data(copy), frame_data(original));
    copy->dirty = true; /* no disk has these contents */
    page_clear_entry(fault->pte);
    counters.cow_copies++;
    fault->copied = true;
    return map_frame(fault, copy, FAULT_COPY_ON_WRITE);
}

/* The first write to a page of a shared file.  Its blocks are found now, while
 * there is still someone to tell if the disk is full. */
static NOT_INLINED int fault_write_shared(struct fault *fault)
{
    struct frame *frame = frame_at(*fault->pte);
    page_pin(frame);
    int error = object_reserve_blocks(frame);
    if (error) {
        error = fail(fault, -EIO, error == -ENOSPC ? "the disk is full" : "the disk has failed");
    } else if (*fault->pte & PTE_RESIDENT && frame_at(*fault->pte) == frame) {
        *fault->pte |= PTE_DIRTY; /* such an entry is writable only while it is dirty */
        error = map_frame(fault, frame, FAULT_FIRST_WRITE);
    } else {
        error = -EAGAIN; /* the file was cut short meanwhile */
    }
    page_unpin(frame);
    return error;
}

/* ---- The handler ---- */

/* The page is resident.  Is the access allowed as things stand?  Then another thread's fault
 * has been quicker, or the entry was kept invalid only so that this reference would be seen. */
static bool needs_no_work(const struct fault *fault)
{
    if (!fault->write || *fault->pte & PTE_WRITABLE)
        return true;
    return region_hides_pages(fault->space, fault->region) &&
           region_rights(fault->region, frame_at(*fault->pte), *fault->pte) & PTE_WRITABLE;
}

static int fault_step(struct fault *fault)
{
    struct region *region = fault->region = region_find(fault->space, fault->address);
    if (!region)
        return fault_grow_stack(fault);
    if (region->prot == PROT_NONE)
        return fail(fault, -EACCES, "the page allows no access");
    if (fault->write && !(region->prot & PROT_WRITE))
        return fail(fault, -EACCES, "the page is read-only");
    if (region->flags & REGION_LARGE)
        return large_fault(fault);
    if (!(fault->pte = pagetable_ensure(&fault->space->tables, fault->address)))
        return -ENOMEM;

    pte_t pte = *fault->pte;
    if (pte & PTE_SWAPPED)
        return fault_swap_in(fault);
    if (!(pte & PTE_RESIDENT))
        return region->object ? fault_load(fault) : fault_zero_fill(fault);

    if (needs_no_work(fault))
        return map_frame(fault, frame_at(pte), FAULT_REVALIDATE);
    return region->flags & REGION_SHARED ? fault_write_shared(fault) : fault_copy_on_write(fault);
}

/* Fast path: also maps the neighbouring pages of the object that are in use already. */
static FAST_PATH void map_around(const struct fault *fault)
{
    const struct region *region = fault->region;
    vaddr_t block = fault->address & -(MAP_AROUND_PAGES * PAGE_SIZE);
    vaddr_t start = max(block, region->start);
    vaddr_t end = min(block + MAP_AROUND_PAGES * PAGE_SIZE, region->end);
    pte_t *pte = fault->pte - (fault->address - start) / PAGE_SIZE;
    for (uint32_t index = region_index(region, start); start < end; start += PAGE_SIZE) {
        struct frame *frame = cache_find(region->object, index);
        if (frame && frame->state == PAGE_ACTIVE && !frame_is_busy(frame) &&
            index < region->object->pages && !(*pte & (PTE_RESIDENT | PTE_SWAPPED)))
            rmap_attach(pte, frame, region_rights(region, frame, *pte));
        pte++, index++;
    }
}

static bool wants_neighbours(const struct fault *fault)
{
    bool is_read_of_object = fault->kind == FAULT_LOAD && !fault->write;
    return is_read_of_object && options.prefetch && !fault->space->maps_singly &&
           fault->region->advice != MADV_RANDOM;
}

static int fault_resolve(struct fault *fault)
{
    for (;;) {
        int error = fault_step(fault);
        /* A step may have brought the page in read-only, and a write must then go round again. */
        if (!error && (!fault->write || *fault->pte & PTE_WRITABLE))
            return 0;
        if (error && error != -EAGAIN)
            return error;
        if (thread_is_killed())
            return -ENOMEM;
        progress_stall();
    }
}

NOT_INLINED FAST_PATH int fault_handle(struct fault *fault)
{
    int error = event_fault_begins(fault);
    if (error)
        return error;
    error = fault_resolve(fault);
    if (error)
        return error;

    if (!fault->anticipated) /* the retry would set these itself, at the price of another walk */
        *fault->pte |= PTE_ACCESSED | (fault->write ? PTE_DIRTY : 0);
    counters.faults_major += fault_was_major(fault);
    counters.faults_minor += fault_was_minor(fault);
    if (wants_neighbours(fault))
        map_around(fault);
    event_fault_served(fault);
    return 0;
}
