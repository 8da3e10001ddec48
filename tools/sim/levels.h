/* How a page table of any depth divides a virtual address.
 *
 *     | index 1 | index 2 | ... | offset |      a flat table has one index
 *
 * Unless the user gives the widths, each table below the top fills one page, and the top takes
 * the bits that are left. */
#pragma once

#include "tools/sim/options.h"

struct levels {
    int address_bits, offset_bits, entry_size;
    int count;
    int bits[LEVELS_MAX]; /* of each index, from the top */
};

/* The levels of a table of KIND, whose addresses must reach HIGHEST_PAGE. */
struct levels levels_choose(const struct options *options, enum page_table kind,
                            uint64_t highest_page);

/* How many bits of a page number lie below the index of LEVEL, which counts from 0. */
int levels_bits_below(const struct levels *levels, int level);

/* PAGE as a table of KIND sees it: x86-64 ignores the top bits, which must all be alike. */
uint64_t levels_page(const struct options *options, enum page_table kind, uint64_t page);

static inline int bits_in(uint64_t value)
{
    return value > 0 ? 64 - __builtin_clzll(value) : 0;
}

/* Shifts and masks that are right for 64 bits too. */
static inline uint64_t high_part(uint64_t value, int low_bits)
{
    return low_bits < 64 ? value >> low_bits : 0;
}

static inline uint64_t low_part(uint64_t value, int bits)
{
    return bits < 64 ? value & ((1ULL << bits) - 1) : value;
}
