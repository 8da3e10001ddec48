/* A TLB of ENTRIES / WAYS sets.  A page may use only the set whose number is
 * the page's modulo the sets, and replaces the least recently used entry there.
 * One way is direct-mapped, and one set is fully associative.
 *
 * At a context switch, a TLB without process tags must be flushed. */
#include <inttypes.h>
#include <stdlib.h>

#include "mm/policy/lib/queue.h"
#include "tools/sim/access_time.h"
#include "tools/sim/commands.h"
#include "tools/sim/stream.h"
#include "tools/sim/support.h"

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

static void tlb_look_up(struct tlb *tlb, const struct access *access, uint64_t page_number)
{
    if (access->process != tlb->process && tlb->on_switch == SWITCH_FLUSH)
        tlb->flushes++;
    tlb->process = access->process;

    size_t index = page_number % (tlb->entries / tlb->ways);
    struct tlb_set *set = &tlb->sets[index];
    struct queue_link *links = tlb->links + index * tlb->ways;
    uint32_t *page_in = tlb->page_in + index * tlb->ways;
    if (set->flushes != tlb->flushes)
        *set = (struct tlb_set){.flushes = tlb->flushes};

    int way = tlb->way_of[access->page];
    if (way >= set->order.length || page_in[way] != access->page) {
        tlb->misses++;
        way = set->order.length < tlb->ways ? set->order.length : queue_front(&set->order);
        page_in[way] = access->page;
        tlb->way_of[access->page] = way;
    }
    if (way < set->order.length)
        queue_remove(&set->order, links, way);
    queue_append(&set->order, links, way);
}

static void tlb_play(struct tlb *tlb, const struct stream *stream)
{
    tlb->way_of = grow(tlb->way_of, &tlb->page_capacity, stream->pages.count, sizeof(int));
    for (const struct access *next = stream->block; next < stream->block + stream->length; next++)
        tlb_look_up(tlb, next, stream->pages.all[next->page].number);
}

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
    while (stream_next(stream))
        for (struct tlb *tlb = tlbs; tlb < end; tlb++)
            tlb_play(tlb, stream);

    struct report report = {.format = options->format};
    for (struct tlb *tlb = tlbs; tlb < end; tlb++) {
        tlb_report(tlb, stream, &report);
        free(tlb->sets);
        free(tlb->links);
        free(tlb->page_in);
        free(tlb->way_of);
    }
    report_print(&report);
    free(tlbs);
    stream_summarize(stream);
    stream_close(stream);
}
