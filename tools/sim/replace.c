/* Page replacement: each policy with each number of frames, in one pass over
 * the trace.  Only --every, or a policy that needs the future, makes it keep the trace. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/access_time.h"
#include "tools/sim/commands.h"
#include "tools/sim/progress.h"
#include "tools/sim/steps.h"
#include "tools/sim/support.h"
#include "tools/sim/timeline.h"

/* Steps are shown unasked up to these limits. */
enum { SHORT_STRING = 40, FEW_RUNS = 4, FEW_PAGES = 26 };

struct experiment {
    const struct options *options;
    struct stream *stream;
    struct memory **runs; /* by policy, and then by frames */
    size_t run_count;
    bool needs_future;
    struct access *kept; /* the whole trace, if it is short or will be played later */
    size_t kept_count, kept_capacity;
};

static void play(struct memory *memory, const struct stream *stream, const struct access *accesses,
                 size_t count)
{
    memory_prepare(memory, stream);
    for (size_t i = 0; i < count; i++)
        memory_access(memory, &accesses[i]);
}

static void keep_block(struct experiment *experiment)
{
    const struct stream *stream = experiment->stream;
    steps_check_length(stream);
    if (!experiment->needs_future && !experiment->options->every && stream->references > STEPS_MAX)
        return;
    if (stream->references >= UINT32_MAX)
        fail("the trace is too long to keep; leave out opt and --every");
    experiment->kept = grow(experiment->kept, &experiment->kept_capacity, stream->references,
                            sizeof(struct access));
    memcpy(experiment->kept + experiment->kept_count, stream->block,
           stream->length * sizeof(struct access));
    experiment->kept_count = stream->references;
}

static void play_as_read(struct experiment *experiment)
{
    struct stream *stream = experiment->stream;
    while (stream_next(stream)) {
        keep_block(experiment);
        for (size_t i = 0; i < experiment->run_count; i++) {
            if (!experiment->runs[i]->policy->needs_future)
                play(experiment->runs[i], stream, stream->block, stream->length);
            if (experiment->run_count > FEW_RUNS)
                stream_show_progress(stream);
        }
    }
}

static void find_next_uses(struct experiment *experiment)
{
    size_t pages = experiment->stream->pages.count;
    uint32_t *next_use = allocate(pages, sizeof *next_use);
    memset(next_use, 0xff, pages * sizeof *next_use); /* never */
    for (size_t i = experiment->kept_count; i-- > 0;) {
        experiment->kept[i].next_use = next_use[experiment->kept[i].page];
        next_use[experiment->kept[i].page] = i;
    }
    free(next_use);
}

static void play_with_future(struct experiment *experiment)
{
    find_next_uses(experiment);
    size_t total = experiment->kept_count;
    for (size_t i = 0; i < experiment->run_count; i++) {
        struct memory *run = experiment->runs[i];
        for (size_t done = 0; run->policy->needs_future && done < total; done += STREAM_BLOCK) {
            size_t count = total - done < STREAM_BLOCK ? total - done : STREAM_BLOCK;
            play(run, experiment->stream, experiment->kept + done, count);
            progress_show(run->policy->name, done, (double)done / total);
        }
    }
}

static bool wants_steps(const struct experiment *experiment)
{
    const struct options *options = experiment->options;
    if (options->steps != STEPS_IF_SHORT)
        return options->steps == STEPS_ALWAYS;
    return options->format == FORMAT_TABLE && experiment->run_count <= FEW_RUNS &&
           experiment->stream->references <= SHORT_STRING &&
           experiment->stream->pages.count <= FEW_PAGES;
}

/* Plays each run again, which gives the same result, since all are seeded. */
static void replay(const struct experiment *experiment, struct report *report)
{
    progress_clear();
    for (size_t i = 0; i < experiment->run_count; i++) {
        const struct memory *run = experiment->runs[i];
        struct memory *again = memory_create(run->policy, run->size, experiment->options);
        memory_prepare(again, experiment->stream);
        if (experiment->options->every)
            timeline_list(again, experiment->stream, experiment->kept, experiment->kept_count,
                          experiment->options->every, report);
        else if (report->format == FORMAT_TABLE)
            steps_draw(again, experiment->stream, experiment->kept);
        else
            steps_list(again, experiment->stream, experiment->kept, report);
        memory_destroy(again);
    }
}

static bool any_ticks(const struct experiment *experiment)
{
    for (size_t i = 0; i < experiment->run_count; i += experiment->options->frames.count)
        if (memory_tick(experiment->runs[i]) > 0)
            return true;
    return false;
}

/* A book's policy knows of every reference.  One that samples can differ, so this says which do. */
static void note_ticks(const struct experiment *experiment, const struct report *report)
{
    struct builder list;
    FILE *file = builder_open(&list);
    for (size_t i = 0; i < experiment->run_count; i += experiment->options->frames.count) {
        const struct memory *run = experiment->runs[i];
        if (memory_tick(run) > 1)
            fprintf(file, "%s%s (tick=%u)", ftell(file) > 0 ? ", " : "", run->policy->name,
                    memory_tick(run));
    }
    if (*builder_close(&list) && report->format != FORMAT_JSON)
        report_note(
            report,
            "%s%s: use bits are read once in so many references; tick=1 reads them after each.",
            report->format == FORMAT_TABLE ? "\n" : "", list.text);
    free(list.text);
}

static void add_totals(const struct experiment *experiment, struct report *report)
{
    const struct options *options = experiment->options;
    for (size_t i = 0; i < experiment->run_count; i++) {
        const struct memory *run = experiment->runs[i];
        double fault_rate = (double)run->faults / experiment->stream->references;
        report_text(report, "policy", run->policy->name);
        report_count(report, "frames", run->size);
        report_count(report, "references", experiment->stream->references);
        report_count(report, "faults", run->faults);
        report_count(report, "writebacks", run->writebacks);
        if (report->format == FORMAT_TABLE)
            report_real(report, "fault%", 2, 100 * fault_rate);
        if (options->memory_time >= 0)
            report_real(
                report, "access_time_ns", 2,
                access_time_with_faults(options, options->memory_time, fault_rate,
                                        (double)run->writebacks / experiment->stream->references));
        if (report->format == FORMAT_JSON && memory_tick(run) > 0)
            report_count(report, "tick", memory_tick(run));
        else if (report->format == FORMAT_JSON && any_ticks(experiment))
            report_nothing(report, "tick");
        report_end_row(report);
    }
}

static int compare_sizes(const void *a, const void *b)
{
    return (*(struct memory *const *)a)->size - (*(struct memory *const *)b)->size;
}

/* Names the first place where more frames brought more faults, among the COUNT
 * RUNS of one policy.  Sorts them by frames. */
static void note_anomaly(const struct report *report, struct memory **runs, size_t count)
{
    qsort(runs, count, sizeof(struct memory *), compare_sizes);
    for (size_t i = 1; i < count; i++) {
        const struct memory *fewer = runs[i - 1], *more = runs[i];
        if (more->faults > fewer->faults) {
            report_note(report,
                        "Belady's anomaly: %s has %" PRIu64 " faults with %d frames, but %" PRIu64
                        " with %d.",
                        fewer->policy->name, fewer->faults, fewer->size, more->faults, more->size);
            return;
        }
    }
}

void command_replace(const struct options *options)
{
    if ((options->memory_time >= 0) != (options->fault_time >= 0))
        refuse("effective access time needs both --memory-time and --fault-time");
    if (options->write_time >= 0 && options->fault_time < 0)
        refuse("--write-time needs --memory-time and --fault-time");
    size_t sizes = options->frames.count;
    struct experiment experiment = {.options = options, .run_count = options->policy_count * sizes};
    experiment.runs = allocate(experiment.run_count, sizeof(struct memory *));
    for (size_t i = 0; i < experiment.run_count; i++) {
        const struct policy *policy = options->policies[i / sizes];
        experiment.runs[i] = memory_create(policy, options->frames.values[i % sizes], options);
        experiment.needs_future |= policy->needs_future;
    }

    experiment.stream = stream_open(options);
    play_as_read(&experiment);
    if (experiment.needs_future)
        play_with_future(&experiment);

    struct report report = {.format = options->format};
    if (options->every || wants_steps(&experiment))
        replay(&experiment, &report);
    if (report.count == 0) /* CSV and JSON hold one kind of row */
        add_totals(&experiment, &report);
    report_print(&report);
    for (size_t i = 0; i < experiment.run_count; i += sizes)
        note_anomaly(&report, experiment.runs + i, sizes);
    note_ticks(&experiment, &report);

    for (size_t i = 0; i < experiment.run_count; i++)
        memory_destroy(experiment.runs[i]);
    free(experiment.runs);
    free(experiment.kept);
    stream_summarize(experiment.stream);
    stream_close(experiment.stream);
}
