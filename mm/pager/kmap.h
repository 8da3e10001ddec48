/* The top quarter of every address space, which only the kernel can use.
 *
 *   0xFF800000   kernel stacks, each above an unmapped guard page
 *   0xC0000000   the direct map: physical address P is at KERNEL_BASE + P
 *
 * Its page tables are made at boot and shared by all directories. */
#pragma once

#include "mm/frame/coremap.h"

#define STACKS_BASE 0xFF800000u

#ifndef STACK_PAGES /* the Makefile gives more to the kernel that is not optimised */
#define STACK_PAGES 3
#endif

enum { DIRECT_MAP_FRAMES_MAX = (STACKS_BASE - KERNEL_BASE) / PAGE_SIZE };

extern pte_t kernel_directory[PTES_PER_TABLE];

/* Maps the first FRAMES frames, with the kernel's code read-only. */
void kmap_init(uint32_t frames);

/* Returns the top of a new kernel stack, or NULL.  May sleep. */
void *kmap_stack_alloc(void);
void kmap_stack_free(void *top);
