/* Page-table entries: what the MMU reads to translate an address.
 *
 *    31        22 21        12 11          0
 *   +------------+------------+-------------+
 *   | directory  |   table    |   offset    |      a virtual address
 *   +------------+------------+-------------+
 *
 * CR3 names the directory, a directory entry names a table, and a table entry
 * is of one of three kinds:
 *
 *    31              12  11   10    9     8      6   5    2   1   0
 *   +------------------+----+----+-----+-----+--+---+---+--+---+---+---+
 *   |   frame number   |USED|LOCK|  1  |  0  |  | D | A |  | U | W | P |  resident
 *   |   slot number    |USED|    |  0  |  1  |                     | 0 |  swapped
 *   |                  |USED|    |  0  |  0  |                     | 0 |  empty
 *   +------------------+----+----+-----+-----+--+---+---+--+---+---+---+
 *
 * An empty entry says "ask the region": the page is zeros, or in an object.
 * A resident entry normally has P set.  It does not under PROT_NONE, or when
 * the page is "hidden".  An MMU does not report each reference, so an experiment
 * that needs them all, such as true LRU, clears P to make each one fault.
 *
 * USED is the kernel's own copy of A, for measuring working sets.  It outlasts
 * the page's eviction, and mm/load/workset.c counts and clears it now and then.
 *
 * There is no no-execute bit, so whatever can be read can be run. */
#pragma once

#include "kernel/lib/base.h"

typedef uint32_t pte_t;  /* an entry of a table or of a directory */
typedef uint32_t slot_t; /* a page-sized place on the swap disk; 0 is none */

enum pte_bit {
    PTE_PRESENT = 1 << 0,
    PTE_WRITABLE = 1 << 1,
    PTE_USER = 1 << 2,
    PTE_ACCESSED = 1 << 5, /* the MMU sets these two */
    PTE_DIRTY = 1 << 6,
    PTE_LARGE = 1 << 7,    /* PS, in a directory only: see mm/large.h */
    PTE_SWAPPED = 1 << 8,  /* means nothing to the MMU, since P is clear */
    PTE_RESIDENT = 1 << 9, /* the last three are left to the kernel */
    PTE_LOCKED = 1 << 10,  /* by mlock() */
    PTE_USED = 1 << 11,    /* see above */
};

enum { PTES_PER_TABLE = 1024, TABLE_SPAN = PTES_PER_TABLE * PAGE_SIZE };

static inline vaddr_t page_floor(vaddr_t address)
{
    return address & -PAGE_SIZE;
}

static inline vaddr_t page_ceiling(vaddr_t address)
{
    return page_floor(address + PAGE_SIZE - 1);
}

static inline slot_t pte_slot(pte_t pte)
{
    return pte & PTE_SWAPPED ? pte / PAGE_SIZE : 0;
}

static inline pte_t pte_for_slot(slot_t slot)
{
    return slot ? slot * PAGE_SIZE | PTE_SWAPPED : 0;
}
