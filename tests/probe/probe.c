/* Linked into a copy of the kernel with `ld --wrap`, by test_kernel_memory.py.
 * It makes one chosen allocation fail, measures how deep the stacks get, and
 * has load control act at the worst moment.
 *
 * A program steers it through umask(): see probe.h. */
#include "tests/probe/probe.h"

#include "kernel/proc/process.h"
#include "mm/frame/swap.h"
#include "mm/load/load.h"
#include "mm/pager/kmap.h"
#include "mm/space/addrspace.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
void *__real_kmalloc(size_t size);
void *__real_kmem_take_frame(int state);
void *__real_kmap_stack_alloc(void);
void __real_kmap_stack_free(void *top);
int __real_sys_umask(uint32_t mask);
void __real_prefetch_region(const struct addrspace *space, const struct region *region,
                            vaddr_t start, vaddr_t end, pte_t bits);
int __real_sys_kill(int pid, int number);
void __real_mapping_page_out(struct addrspace *space, vaddr_t start, vaddr_t end);

enum { STACK_SIZE = STACK_PAGES * PAGE_SIZE, PAINT = 0x5A };

static uint32_t countdown, deepest;

static bool is_chosen(void)
{
    return countdown > 0 ? --countdown == 0 : false;
}

void *__wrap_kmalloc(size_t size)
{
    return is_chosen() ? NULL : __real_kmalloc(size);
}

void *__wrap_kmem_take_frame(int state)
{
    return is_chosen() ? NULL : __real_kmem_take_frame(state);
}

int __wrap_sys_umask(uint32_t mask)
{
    if (mask < PROBE_FAIL_AFTER)
        return __real_sys_umask(mask);
    uint32_t left = countdown;
    countdown = mask - PROBE_FAIL_AFTER;
    return left;
}

void *__wrap_kmap_stack_alloc(void)
{
    char *top = __real_kmap_stack_alloc();
    if (top)
        __builtin_memset(top - STACK_SIZE, PAINT, STACK_SIZE);
    return top;
}

void __wrap_kmap_stack_free(void *top)
{
    uint32_t depth = STACK_SIZE;
    while (depth > deepest && *((char *)top - depth) == PAINT)
        depth--;
    if (depth > deepest)
        log_line("probe: a stack was %u bytes deep", deepest = depth);
    __real_kmap_stack_free(top);
}

int __wrap_sys_kill(int pid, int number)
{
    current_space()->load->suspended = current_space()->load->must_swap = true;
    return __real_sys_kill(pid, number);
}

void __wrap_mapping_page_out(struct addrspace *space, vaddr_t start, vaddr_t end)
{
    log_line("probe: paged out by a %s process", thread_is_killed() ? "killed" : "live");
    __real_mapping_page_out(space, start, end);
}

void __wrap_prefetch_region(const struct addrspace *space, const struct region *region,
                            vaddr_t start, vaddr_t end, pte_t bits)
{
    if (swap_spare() == 0)
        log_line("probe: reading back with swap full");
    __real_prefetch_region(space, region, start, end, bits);
}
/* NOLINTEND(bugprone-reserved-identifier) */
