/* The widths of a page table's indexes: see levels.h. */
#include "tools/sim/levels.h"

#include <inttypes.h>

#include "tools/sim/support.h"

enum { X86_64_BITS = 48, X86_64_INDEX_BITS = 9, X86_64_ENTRY_SIZE = 8 };

static int offset_bits(const struct options *options)
{
    int bits = bits_in(options->reading.page_size - 1);
    if (options->reading.page_size != 1ULL << bits)
        refuse("a page table needs a --page-size that is a power of two");
    return bits;
}

static struct levels x86_64_levels(const struct options *options)
{
    struct levels levels = {X86_64_BITS, offset_bits(options), X86_64_ENTRY_SIZE, 0, {0}};
    if (levels.offset_bits != 12 && levels.offset_bits != 21 && levels.offset_bits != 30)
        refuse("x86-64 has pages of 4K, 2M or 1G");
    if ((options->address_bits && options->address_bits != X86_64_BITS) ||
        (options->entry_size && options->entry_size != X86_64_ENTRY_SIZE))
        refuse(
            "x86-64 has addresses of 48 bits and entries of 8 bytes; for others, use multi-level");
    while (levels.count < (X86_64_BITS - levels.offset_bits) / X86_64_INDEX_BITS)
        levels.bits[levels.count++] = X86_64_INDEX_BITS;
    return levels;
}

static void take_given_widths(const struct options *options, struct levels *levels)
{
    const struct numbers *widths = &options->index_bits;
    int total = levels->offset_bits;
    for (size_t i = 0; i < widths->count; i++)
        total += widths->values[i];
    if (total > 64 || (levels->address_bits && total != levels->address_bits))
        refuse("--index-bits and an offset of %d bits make %d, but an address has %s%d",
               levels->offset_bits, total, levels->address_bits ? "" : "at most ",
               levels->address_bits ? levels->address_bits : 64);
    if (options->levels && (size_t)options->levels != widths->count)
        refuse("--index-bits gives %zu levels, and --levels %d", widths->count, options->levels);
    for (; (size_t)levels->count < widths->count; levels->count++)
        levels->bits[levels->count] = widths->values[levels->count];
    levels->address_bits = total;
}

/* COUNT is 0 for as many levels as keep every table within a page. */
static void divide(struct levels *levels, int count, uint64_t page_size)
{
    int page_bits = levels->address_bits - levels->offset_bits;
    int width = bits_in(page_size / levels->entry_size) - 1;
    if (count == 0 && width < 1)
        refuse("a page must hold two entries or more; give --levels or --index-bits");
    levels->count = count > 0 ? count : (page_bits + width - 1) / width;
    if (count > 2 && count > page_bits)
        refuse("a page number of %d bits cannot be divided among %d levels", page_bits, count);
    if (width < 1 || (levels->count - 1) * width >= page_bits) /* the address is too short */
        width = page_bits / levels->count;
    for (int level = 1; level < levels->count; level++)
        levels->bits[level] = width;
    levels->bits[0] = page_bits - (levels->count - 1) * width;
}

struct levels levels_choose(const struct options *options, enum page_table kind,
                            uint64_t highest_page)
{
    if (kind == TABLE_X86_64)
        return x86_64_levels(options);
    struct levels levels = {
        options->address_bits, offset_bits(options), options->entry_size, 0, {0}};
    if (kind == TABLE_MULTI_LEVEL && options->index_bits.count > 0)
        take_given_widths(options, &levels);

    int needed = levels.offset_bits + (highest_page > 0 ? bits_in(highest_page) : 1);
    if (levels.address_bits == 0)
        levels.address_bits = needed <= 32 ? 32 : needed <= 48 ? 48 : 64;
    if (levels.address_bits < needed)
        fail("page %" PRIu64 " needs addresses of %d bits, but --address-bits is %d", highest_page,
             needed, levels.address_bits);
    if (levels.entry_size == 0)
        levels.entry_size = levels.address_bits <= 32 ? 4 : 8;
    if (levels.count == 0)
        divide(&levels,
               kind == TABLE_MULTI_LEVEL ? options->levels
               : kind == TABLE_TWO_LEVEL ? 2
                                         : 1,
               options->reading.page_size);
    return levels;
}

int levels_bits_below(const struct levels *levels, int level)
{
    int bits = 0;
    while (++level < levels->count)
        bits += levels->bits[level];
    return bits;
}

uint64_t levels_page(const struct options *options, enum page_table kind, uint64_t page)
{
    if (kind != TABLE_X86_64)
        return page;
    int offset = x86_64_levels(options).offset_bits;
    uint64_t top = page >> (X86_64_BITS - 1 - offset);
    /* Exercises often write an address of the upper half with only its 48 bits. */
    if (top > 1 && top != UINT64_MAX >> (X86_64_BITS - 1))
        fail("x86-64 cannot use the page at 0x%" PRIx64 ": bits 48 to 63 must repeat bit 47",
             page << offset);
    return low_part(page, X86_64_BITS - offset);
}
