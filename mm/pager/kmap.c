#include "mm/pager/kmap.h"

#include "kernel/lib/bitmap.h"
#include "kernel/lib/x86.h"
#include "mm/pager/kmem.h"

enum { STACK_SPAN = (STACK_PAGES + 1) * PAGE_SIZE, STACKS_MAX = -STACKS_BASE / STACK_SPAN };
enum { KERNEL_RIGHTS = PTE_PRESENT | PTE_WRITABLE | PTE_ACCESSED | PTE_DIRTY };

extern char kernel_start[], kernel_data_start[];

static uint8_t stacks_in_use[STACKS_MAX / 8 + 1];

/* Makes the table if it is missing, which it can be only during boot. */
static pte_t *kernel_entry(vaddr_t address)
{
    pte_t *directory_entry = &kernel_directory[address / TABLE_SPAN];
    if (!*directory_entry)
        *directory_entry = kernel_to_paddr(boot_alloc(PAGE_SIZE)) | KERNEL_RIGHTS;
    pte_t *table = paddr_to_kernel(page_floor(*directory_entry));
    return &table[address / PAGE_SIZE % PTES_PER_TABLE];
}

void kmap_init(uint32_t frames)
{
    for (paddr_t address = 0; address < frames * PAGE_SIZE; address += PAGE_SIZE) {
        char *data = paddr_to_kernel(address);
        bool is_code = data >= kernel_start && data < kernel_data_start;
        *kernel_entry((vaddr_t)data) = address | (KERNEL_RIGHTS & ~(is_code ? PTE_WRITABLE : 0));
    }
    for (uint32_t offset = 0; offset < STACKS_MAX * STACK_SPAN; offset += TABLE_SPAN)
        kernel_entry(STACKS_BASE + offset);
    kernel_directory[0] = 0; /* boot/entry.asm needed it; now a null pointer faults */
    write_cr3(kernel_to_paddr(kernel_directory));
}

void *kmap_stack_alloc(void)
{
    uint32_t number = bitmap_find_clear(stacks_in_use, 0, STACKS_MAX - 1);
    ASSERT(number < STACKS_MAX - 1);
    bitmap_set(stacks_in_use, number, true);
    vaddr_t top = STACKS_BASE + (number + 1) * STACK_SPAN;
    for (int i = 1; i <= STACK_PAGES; i++) {
        struct frame *frame = kmem_take_frame(FRAME_KERNEL);
        if (!frame) {
            kmap_stack_free((void *)top);
            return NULL;
        }
        *kernel_entry(top - i * PAGE_SIZE) = frame_address(frame) | KERNEL_RIGHTS;
    }
    return (void *)top;
}

void kmap_stack_free(void *top)
{
    for (int i = 1; i <= STACK_PAGES; i++) {
        vaddr_t page = (vaddr_t)top - i * PAGE_SIZE;
        pte_t *pte = kernel_entry(page);
        if (*pte)
            coremap_give_back(frame_at(*pte));
        *pte = 0;
        invlpg(page);
    }
    bitmap_set(stacks_in_use, ((vaddr_t)top - STACKS_BASE) / STACK_SPAN - 1, false);
}
