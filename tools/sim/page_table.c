/* Page tables: how an address is split, how much room each kind of table takes
 * for a trace, and how many memory accesses a walk needs.
 *
 *   flat        | page               | offset |   an entry for every page
 *   two-level   | directory | table  | offset |   a table only where pages are used
 *   inverted    hash(process, page) -> anchor -> a chain of frames' entries */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "tools/sim/commands.h"
#include "tools/sim/memory.h"
#include "tools/sim/support.h"

/* An inverted entry also holds a process id and a link. */
enum { DEFAULT_FRAMES = 16384, ANCHOR_BYTES = 4, PID_AND_LINK_BYTES = 8 };

struct layout {
    int address_bits, entry_size;
    int directory_bits, table_bits;
};

static int bits_in(uint64_t value)
{
    return value > 0 ? 64 - __builtin_clzll(value) : 0;
}

/* A second-level table fills one page, unless the address is too short for that. */
static struct layout choose_layout(const struct options *options, uint64_t highest_page)
{
    int offset_bits = bits_in(options->reading.page_size - 1);
    if (options->reading.page_size != 1ULL << offset_bits)
        refuse("a page table needs a --page-size that is a power of two");
    int needed = offset_bits + (highest_page > 0 ? bits_in(highest_page) : 1);

    struct layout layout = {.address_bits = options->address_bits,
                            .entry_size = options->entry_size};
    if (layout.address_bits == 0)
        layout.address_bits = needed <= 32 ? 32 : needed <= 48 ? 48 : 64;
    if (layout.address_bits < needed)
        fail("page %" PRIu64 " needs addresses of %d bits, but --address-bits is %d", highest_page,
             needed, layout.address_bits);
    if (layout.entry_size == 0)
        layout.entry_size = layout.address_bits <= 32 ? 4 : 8;

    int page_bits = layout.address_bits - offset_bits;
    layout.table_bits = bits_in(options->reading.page_size / layout.entry_size) - 1;
    if (layout.table_bits < 1 || layout.table_bits >= page_bits)
        layout.table_bits = page_bits / 2;
    layout.directory_bits = page_bits - layout.table_bits;
    return layout;
}

/* ---- Splitting an address ---- */

void command_split(const struct options *options)
{
    const struct numbers *addresses = &options->addresses;
    bool two_level = options->page_tables & 1 << TABLE_TWO_LEVEL;
    uint64_t highest = 0;
    for (size_t i = 0; i < addresses->count; i++)
        highest = addresses->values[i] > highest ? addresses->values[i] : highest;
    struct layout layout = {0};
    if (two_level || options->address_bits > 0)
        layout = choose_layout(options, highest / options->reading.page_size);

    struct report report = {.format = options->format};
    for (size_t i = 0; i < addresses->count; i++) {
        uint64_t address = addresses->values[i], page = address / options->reading.page_size;
        report_count(&report, "address", address);
        report_count(&report, "page", page);
        if (two_level) {
            report_count(&report, "directory", page >> layout.table_bits);
            report_count(&report, "table", page & ((1ULL << layout.table_bits) - 1));
        }
        report_count(&report, "offset", address % options->reading.page_size);
        report_end_row(&report);
    }
    report_print(&report);
}

/* ---- The hashed inverted table ---- */

/* It maps only resident pages, so a memory under LRU says which those are.
 * There are as many anchors as frames, and a new page heads its chain. */
struct inverted {
    struct memory *memory;
    int *anchors, *links; /* each holds a frame plus one, or 0 */
    uint64_t accesses;
};

static int *anchor_of(const struct inverted *table, const struct stream *stream, uint32_t page)
{
    return &table->anchors[name_hash(stream->pages.all[page]) % table->memory->size];
}

static void inverted_walk(struct inverted *table, const struct stream *stream,
                          const struct access *access)
{
    struct memory *memory = table->memory;
    int *anchor = anchor_of(table, stream, access->page);
    table->accesses++;
    for (int entry = *anchor; entry != 0; entry = table->links[entry - 1]) {
        table->accesses++;
        if (memory->frames[entry - 1].page == access->page)
            break;
    }
    if (!memory_access(memory, access))
        return;

    int frame = memory_frame_of(memory, access->page);
    if (memory->victim != NO_PAGE) {
        int *link = anchor_of(table, stream, memory->victim);
        while (*link != frame + 1)
            link = &table->links[*link - 1];
        *link = table->links[frame];
    }
    table->links[frame] = *anchor;
    *anchor = frame + 1;
}

/* ---- Comparing them ---- */

static size_t count_second_level(const struct stream *stream, const struct layout *layout)
{
    struct names tables = {0};
    for (size_t i = 0; i < stream->pages.count; i++) {
        struct name page = stream->pages.all[i];
        names_index(&tables, (struct name){.number = page.number >> layout->table_bits,
                                           .process = page.process});
    }
    size_t count = tables.count;
    names_free(&tables);
    return count;
}

static void add_row(struct report *report, const struct stream *stream, enum page_table kind,
                    const struct inverted *inverted)
{
    uint64_t highest = 0;
    for (size_t i = 0; i < stream->pages.count; i++)
        highest = stream->pages.all[i].number > highest ? stream->pages.all[i].number : highest;
    struct layout layout = choose_layout(stream->options, highest);

    /* In floating point, as a flat table for 64 bits can exceed 2^64 bytes. */
    double processes = stream->processes.count, entries, bytes, accesses;
    if (kind == TABLE_FLAT) {
        entries = ldexp(processes, layout.directory_bits + layout.table_bits);
        bytes = entries * layout.entry_size;
        accesses = 1;
    } else if (kind == TABLE_TWO_LEVEL) {
        entries = ldexp(processes, layout.directory_bits) +
                  ldexp(count_second_level(stream, &layout), layout.table_bits);
        bytes = entries * layout.entry_size;
        accesses = 2;
    } else {
        entries = inverted->memory->size;
        bytes = entries * (layout.entry_size + PID_AND_LINK_BYTES + ANCHOR_BYTES);
        accesses = (double)inverted->accesses / stream->references;
    }
    report_text(report, "page_table", page_table_names[kind]);
    report_count(report, "address_bits", layout.address_bits);
    report_count(report, "processes", stream->processes.count);
    report_count(report, "pages", stream->pages.count);
    report_real(report, "entries", 0, entries);
    report_real(report, "bytes", 0, bytes);
    report_real(report, "accesses_per_walk", 3, accesses);
    report_end_row(report);
}

void command_page_tables(const struct options *options)
{
    if (options->frames.count > 1)
        refuse("--page-table takes one number of --frames");
    int frames = options->frames.count > 0 ? (int)options->frames.values[0] : DEFAULT_FRAMES;
    const struct policy *lru = policy_find("lru");
    if (!lru)
        fail("--page-table needs the policy lru, which is not in this build");
    struct inverted inverted = {.memory = memory_create(lru, frames, options),
                                .anchors = allocate(frames, sizeof(int)),
                                .links = allocate(frames, sizeof(int))};

    struct stream *stream = stream_open(options);
    while (stream_next(stream)) {
        memory_prepare(inverted.memory, stream);
        for (size_t i = 0; i < stream->length; i++)
            inverted_walk(&inverted, stream, &stream->block[i]);
    }

    struct report report = {.format = options->format};
    for (int kind = 0; kind < PAGE_TABLES; kind++)
        if (options->page_tables & 1 << kind)
            add_row(&report, stream, kind, &inverted);
    report_print(&report);
    memory_destroy(inverted.memory);
    free(inverted.anchors);
    free(inverted.links);
    stream_summarize(stream);
    stream_close(stream);
}
