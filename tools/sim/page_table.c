/* Page tables: how much room each kind takes, and how many memory accesses a walk needs.
 *
 *   flat          an entry for every page
 *   of levels     a top table, and the lower ones only where pages are used
 *   inverted      hash(process, page) -> anchor -> a chain of frames' entries
 *
 * The pages in use are those of a trace, or of --mapped, or else all that there are. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "tools/sim/commands.h"
#include "tools/sim/levels.h"
#include "tools/sim/memory.h"
#include "tools/sim/support.h"

/* An inverted entry also holds a process id and a link. */
enum { DEFAULT_FRAMES = 16384, ANCHOR_BYTES = 4, PID_AND_LINK_BYTES = 8 };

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

/* The mean accesses for a walk, over all of STREAM. */
static double inverted_play(struct stream *stream, int frames)
{
    const struct policy *lru = policy_find("lru");
    if (!lru)
        fail("--page-table needs the policy lru, which is not in this build");
    struct inverted inverted = {.memory = memory_create(lru, frames, stream->options),
                                .anchors = allocate(frames, sizeof(int)),
                                .links = allocate(frames, sizeof(int))};
    while (stream_next(stream)) {
        memory_prepare(inverted.memory, stream);
        for (size_t i = 0; i < stream->length; i++)
            inverted_walk(&inverted, stream, &stream->block[i]);
    }
    memory_destroy(inverted.memory);
    free(inverted.anchors);
    free(inverted.links);
    return (double)inverted.accesses / stream->references;
}

/* ---- The pages in use ---- */

struct run {
    uint32_t process;
    uint64_t first, last; /* pages */
};

struct use {
    struct run *runs; /* by process, and then by page */
    size_t count;
    uint64_t highest;
};

static int compare_runs(const void *a, const void *b)
{
    const struct run *x = a, *y = b;
    if (x->process != y->process)
        return x->process < y->process ? -1 : 1;
    return (x->first > y->first) - (x->first < y->first);
}

/* Without STREAM or --mapped there are no runs. */
static struct use find_use(const struct options *options, const struct stream *stream,
                           enum page_table kind)
{
    struct use use = {.count = stream ? stream->pages.count : options->mapped.count};
    use.runs = allocate(use.count, sizeof *use.runs);
    for (size_t i = 0; i < use.count; i++) {
        struct run run;
        if (stream) {
            struct name page = stream->pages.all[i];
            run = (struct run){page.process, page.number, page.number};
        } else {
            const struct pair *region = &options->mapped.items[i];
            uint64_t page_size = options->reading.page_size;
            run = (struct run){0, region->left / page_size,
                               (region->left + region->right - 1) / page_size};
        }
        use.runs[i] = (struct run){run.process, levels_page(options, kind, run.first),
                                   levels_page(options, kind, run.last)};
        use.highest = use.runs[i].last > use.highest ? use.runs[i].last : use.highest;
    }
    qsort(use.runs, use.count, sizeof *use.runs, compare_runs);
    return use;
}

/* How many aligned blocks of 2^BITS pages hold a page that is in use.  Counts are in floating
 * point, as a flat table for 64 bits can exceed 2^64 bytes. */
static double count_blocks(const struct use *use, const struct levels *levels, int bits)
{
    if (use->count == 0)
        return ldexp(1, levels->address_bits - levels->offset_bits - bits);
    double count = 0;
    uint64_t counted = 0; /* the last block so far of this process */
    for (const struct run *run = use->runs; run < use->runs + use->count; run++) {
        uint64_t first = high_part(run->first, bits), last = high_part(run->last, bits);
        bool overlaps = run > use->runs && run[-1].process == run->process && first <= counted;
        if (overlaps && last <= counted)
            continue;
        count += overlaps ? (double)(last - counted) : (double)(last - first) + 1;
        counted = last;
    }
    return count;
}

/* ---- Comparing them ---- */

/* The entries in all the tables. */
static double count_entries(const struct use *use, const struct levels *levels, bool shows)
{
    double entries = 0, least = 0;
    for (int level = 0; level < levels->count; level++) {
        int bits = levels->bits[level];
        double tables = count_blocks(use, levels, bits + levels_bits_below(levels, level));
        entries += ldexp(tables, bits);
        least += ldexp(levels->entry_size, bits);
        if (shows)
            printf("  level %d: %.0f table%s x 2^%d entries x %d bytes = %.0f bytes\n", level + 1,
                   tables, tables == 1 ? "" : "s", bits, levels->entry_size,
                   ldexp(tables * levels->entry_size, bits));
    }
    if (shows && use->count == 0 && levels->count > 1)
        printf("  That is with every page in use.  With only one, it takes %.0f bytes.\n", least);
    return entries;
}

static void print_division(enum page_table kind, const struct levels *levels)
{
    printf("%s: an address of %d bits is ", page_table_names[kind], levels->address_bits);
    for (int level = 0; level < levels->count; level++)
        printf("%s%d", level > 0 ? " + " : "", levels->bits[level]);
    printf(" bits of page number, and %d of offset\n", levels->offset_bits);
}

struct comparison {
    const struct options *options;
    struct stream *stream; /* NULL if there is no trace */
    int frames;
    double inverted_accesses;
};

static void add_row(const struct comparison *comparison, enum page_table kind,
                    struct report *report)
{
    const struct options *options = comparison->options;
    const struct stream *stream = comparison->stream;
    struct use use = find_use(options, stream, kind);
    struct levels levels = levels_choose(options, kind, use.highest);
    bool shows = options->format == FORMAT_TABLE && options->steps != STEPS_NEVER &&
                 (options->steps == STEPS_ALWAYS || !stream);
    if (shows)
        print_division(kind, &levels);

    bool is_inverted = kind == TABLE_INVERTED;
    double entries = is_inverted ? comparison->frames : count_entries(&use, &levels, shows);
    int entry_size = levels.entry_size + (is_inverted ? PID_AND_LINK_BYTES + ANCHOR_BYTES : 0);
    if (shows && is_inverted)
        printf("  %d frames x (%d bytes of entry + %d of process and link + %d of anchor)\n",
               comparison->frames, levels.entry_size, PID_AND_LINK_BYTES, ANCHOR_BYTES);
    if (shows)
        putchar('\n');

    report_text(report, "page_table", page_table_names[kind]);
    report_count(report, "address_bits", levels.address_bits);
    report_count(report, "processes", stream ? stream->processes.count : 1);
    report_real(report, "pages", 0, stream ? stream->pages.count : count_blocks(&use, &levels, 0));
    report_real(report, "entries", 0, entries);
    report_real(report, "bytes", 0, entries * entry_size);
    if (is_inverted && !stream)
        report_nothing(report, "accesses_per_walk"); /* that depends on the chains */
    else
        report_real(report, "accesses_per_walk", 3,
                    is_inverted ? comparison->inverted_accesses : levels.count);
    report_end_row(report);
    free(use.runs);
}

void command_page_tables(const struct options *options)
{
    if (options->frames.count > 1)
        refuse("--page-table takes one number of --frames");
    struct comparison comparison = {
        .options = options,
        .stream = options->mapped.count > 0 ? NULL : stream_open_if_any(options),
        .frames = options->frames.count > 0 ? (int)options->frames.values[0] : DEFAULT_FRAMES,
    };
    if (comparison.stream)
        comparison.inverted_accesses = inverted_play(comparison.stream, comparison.frames);

    struct report report = {.format = options->format};
    for (int kind = 0; kind < PAGE_TABLES; kind++)
        if (options->page_tables & 1 << kind)
            add_row(&comparison, kind, &report);
    report_print(&report);
    if (comparison.stream) {
        stream_summarize(comparison.stream);
        stream_close(comparison.stream);
    }
}
