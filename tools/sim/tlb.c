/* A TLB of ENTRIES / WAYS sets.  A page may use only the set whose number is
 * the page's modulo the sets, and replaces the least recently used entry there.
 * One way is direct-mapped, and one set is fully associative.
 *
 * At a context switch, a TLB without process tags must be flushed. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mm/policy/lib/queue.h"
#include "tools/sim/access_time.h"
#include "tools/sim/commands.h"
#include "tools/sim/grid.h"
#include "tools/sim/steps.h"
#include "tools/sim/support.h"

enum { ENTRIES_SHOWN_MAX = 64 }; /* in a table of steps */

/* A flush only counts itself: what was filled before the last one is invalid. */
struct tlb_set {
    struct queue order; /* of its valid entries, by last use */
    uint64_t flushes;
};

struct tlb {
    int entries, ways;
    enum context_switch on_switch;
    uint64_t misses, flushes;
    uint32_t process;
    struct tlb_set *sets;
    struct queue_link *links; /* for each entry */
    uint32_t *page_in;        /* for each entry */
    int *way_of;              /* for each page, the way that it was last put in */
    size_t page_capacity;
};

static struct tlb tlb_make(uint64_t entries, uint64_t ways, enum context_switch on_switch)
{
    if (ways == FULLY_ASSOCIATIVE)
        ways = entries;
    if (entries % ways != 0)
        refuse("a TLB of %" PRIu64 " entries cannot be divided into sets of %" PRIu64 " ways",
               entries, ways);
    return (struct tlb){.entries = entries,
                        .ways = ways,
                        .on_switch = on_switch,
                        .sets = allocate(entries / ways, sizeof(struct tlb_set)),
                        .links = allocate(entries, sizeof(struct queue_link)),
                        .page_in = allocate(entries, sizeof(uint32_t))};
}

static void tlb_free(struct tlb *tlb)
{
    free(tlb->sets);
    free(tlb->links);
    free(tlb->page_in);
    free(tlb->way_of);
}

/* What one look in the TLB did. */
struct look {
    uint64_t set, tag;
    bool flushed, hit;
    uint32_t victim;
};

static inline struct look tlb_look_up(struct tlb *tlb, const struct access *access,
                                      uint64_t page_number)
{
    int sets = tlb->entries / tlb->ways;
    struct look look = {.set = page_number % sets,
                        .tag = page_number / sets,
                        .victim = NO_PAGE,
                        .flushed =
                            access->process != tlb->process && tlb->on_switch == SWITCH_FLUSH};
    tlb->flushes += look.flushed;
    tlb->process = access->process;

    size_t index = look.set;
    struct tlb_set *set = &tlb->sets[index];
    struct queue_link *links = tlb->links + index * tlb->ways;
    uint32_t *page_in = tlb->page_in + index * tlb->ways;
    if (set->flushes != tlb->flushes)
        *set = (struct tlb_set){.flushes = tlb->flushes};

    int way = tlb->way_of[access->page];
    look.hit = way < set->order.length && page_in[way] == access->page;
    if (!look.hit) {
        tlb->misses++;
        way = set->order.length < tlb->ways ? set->order.length : queue_front(&set->order);
        look.victim = way < set->order.length ? page_in[way] : NO_PAGE;
        page_in[way] = access->page;
        tlb->way_of[access->page] = way;
    }
    if (way < set->order.length)
        queue_remove(&set->order, links, way);
    queue_append(&set->order, links, way);
    return look;
}

static void tlb_play(struct tlb *tlb, const struct stream *stream)
{
    tlb->way_of = grow(tlb->way_of, &tlb->page_capacity, stream->pages.count, sizeof(int));
    for (const struct access *next = stream->block; next < stream->block + stream->length; next++)
        tlb_look_up(tlb, next, stream->pages.all[next->page].number);
}

/* ---- Step by step ---- */

static void draw_contents(const struct tlb *tlb, const struct stream *stream, struct grid *grid)
{
    for (int entry = 0; tlb->entries <= ENTRIES_SHOWN_MAX && entry < tlb->entries; entry++) {
        const struct tlb_set *set = &tlb->sets[entry / tlb->ways];
        bool is_valid = set->flushes == tlb->flushes && entry % tlb->ways < set->order.length;
        char label[32];
        sprintf(label, "set %d way %d", entry / tlb->ways, entry % tlb->ways);
        grid_cell(grid, label, is_valid ? stream_label(stream, tlb->page_in[entry], "").text : ".");
    }
}

static void draw_look(const struct tlb *tlb, const struct stream *stream, uint32_t page,
                      struct look look, struct grid *grid)
{
    char set[24], tag[24];
    sprintf(set, "%" PRIu64, look.set);
    sprintf(tag, trace_base(stream->trace) == 16 ? "0x%" PRIx64 : "%" PRIu64, look.tag);
    grid_cell(grid, "page", stream_label(stream, page, "").text);
    if (stream->processes.count > 1 && tlb->on_switch == SWITCH_FLUSH)
        grid_cell(grid, "flush", look.flushed ? "yes" : "");
    grid_cell(grid, "set", set);
    grid_cell(grid, "tag", tag);
    grid_cell(grid, "result", look.hit ? "hit" : "miss");
    grid_cell(grid, "victim", stream_label(stream, look.victim, "").text);
    draw_contents(tlb, stream, grid);
    grid_end_column(grid);
}

static void list_look(const struct tlb *tlb, const struct stream *stream, size_t step,
                      struct look look, struct report *report)
{
    report_count(report, "entries", tlb->entries);
    report_count(report, "ways", tlb->ways);
    report_text(report, "switch", switch_names[tlb->on_switch]);
    report_count(report, "step", step + 1);
    report_text(report, "page", stream_label(stream, stream->block[step].page, "").text);
    report_count(report, "flush", look.flushed);
    report_count(report, "set", look.set);
    report_count(report, "tag", look.tag);
    report_count(report, "hit", look.hit);
    report_text(report, "victim", stream_label(stream, look.victim, "").text);
    report_end_row(report);
}

/* Plays the trace again, in an empty TLB of the same shape as MODEL. */
static void show_steps(const struct tlb *model, const struct stream *stream, struct report *report)
{
    struct tlb tlb = tlb_make(model->entries, model->ways, model->on_switch);
    tlb.way_of = allocate(stream->pages.count, sizeof(int));
    struct grid grid = {.least_width = strlen("miss")};
    int sets = tlb.entries / tlb.ways;
    if (report->format == FORMAT_TABLE)
        printf("TLB with %d set%s of %d way%s%s\n", sets, sets > 1 ? "s" : "", tlb.ways,
               tlb.ways > 1 ? "s" : "",
               tlb.on_switch == SWITCH_TAG ? ", tagged with processes" : "");
    for (size_t step = 0; step < stream->length; step++) {
        uint32_t page = stream->block[step].page;
        struct look look = tlb_look_up(&tlb, &stream->block[step], stream->pages.all[page].number);
        if (report->format == FORMAT_TABLE)
            draw_look(&tlb, stream, page, look, &grid);
        else
            list_look(&tlb, stream, step, look, report);
    }
    if (report->format == FORMAT_TABLE)
        grid_finish(&grid);
    tlb_free(&tlb);
}

/* ---- Totals ---- */

static void tlb_report(const struct tlb *tlb, const struct stream *stream, struct report *report)
{
    const struct options *options = stream->options;
    double hit_rate = 1 - (double)tlb->misses / stream->references;
    report_count(report, "entries", tlb->entries);
    report_count(report, "ways", tlb->ways);
    report_text(report, "switch", switch_names[tlb->on_switch]);
    report_count(report, "reach_bytes", tlb->entries * options->reading.page_size);
    report_count(report, "references", stream->references);
    report_count(report, "misses", tlb->misses);
    report_count(report, "flushes", tlb->flushes);
    report_real(report, "hit_rate", 6, hit_rate);
    if (options->memory_time >= 0)
        report_real(report, "access_time_ns", 2, access_time_with_tlb(options, hit_rate));
    report_end_row(report);
}

void command_tlb(const struct options *options)
{
    const struct numbers *entries = &options->tlb_entries, *ways = &options->tlb_ways;
    struct tlb *tlbs = allocate(entries->count * ways->count * SWITCHES, sizeof *tlbs), *end = tlbs;
    for (size_t i = 0; i < entries->count; i++)
        for (size_t j = 0; j < ways->count; j++)
            for (int on_switch = 0; on_switch < SWITCHES; on_switch++)
                if (options->switches & 1 << on_switch)
                    *end++ = tlb_make(entries->values[i], ways->values[j], on_switch);

    struct stream *stream = stream_open(options);
    while (stream_next(stream)) {
        steps_check_length(stream);
        for (struct tlb *tlb = tlbs; tlb < end; tlb++)
            tlb_play(tlb, stream);
    }

    struct report report = {.format = options->format};
    for (struct tlb *tlb = tlbs; tlb < end && options->steps == STEPS_ALWAYS; tlb++)
        show_steps(tlb, stream, &report);
    bool wants_totals = report.count == 0; /* CSV and JSON hold one kind of row */
    for (struct tlb *tlb = tlbs; tlb < end; tlb++) {
        if (wants_totals)
            tlb_report(tlb, stream, &report);
        tlb_free(tlb);
    }
    report_print(&report);
    free(tlbs);
    stream_summarize(stream);
    stream_close(stream);
}
