#include "mm/pager/prefetch.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "kernel/lib/string.h"
#include "mm/frame/frame.h"
#include "mm/pager/pageio.h"
#include "mm/pager/pageout.h"

enum { WINDOW_MIN = 4, STEP_MAX = 2, BREATH_PAGES = 256, SKIP_MAX = 512 };
enum { PATIENCE_MIN = 2, PATIENCE_MAX = 64, VERDICT_PAGES = 128 };

/* ---- Reading one page ---- */

static bool is_on_disk(struct page_key key)
{
    struct page_home home = {0};
    return key.object->pager->locate(key.object, key.index, false, &home) == 0 && home.pieces[0];
}

static bool is_missing(const struct page_source *source, uint32_t position, struct page_key *key)
{
    return source->key_at(source, position, key) && key->index < key->object->pages &&
           !cache_find(key->object, key->index);
}

/* Returns 1 if it queued a read, 0 if none is needed, and -ENOMEM if no frame is ready. */
static int prefetch_page(const struct page_source *source, uint32_t position)
{
    struct page_key key;
    if (!is_missing(source, position, &key) || !is_on_disk(key))
        return 0;
    if (!is_missing(source, position, &key)) /* is_on_disk() may have slept */
        return 0;
    struct frame *frame = page_alloc(key.page_id);
    if (!frame)
        return -ENOMEM;
    page_cache(frame, key);
    page_set_prefetched(frame);
    counters.prefetch_pages++;
    pageio_read(frame);
    return 1;
}

/* ---- Streams ---- */

/* How many steps a run needs before it is read ahead of. */
static uint32_t patience(void)
{
    static uint32_t steps = PATIENCE_MIN, used_before, waste_before;
    uint32_t used = counters.prefetch_used - used_before;
    uint32_t waste = pages.prefetch_waste - waste_before;
    if (used + waste >= VERDICT_PAGES) {
        if (waste > used / 3)
            steps = min(steps * 2, PATIENCE_MAX);
        else if (waste < used / 16)
            steps = max(steps / 2, PATIENCE_MIN);
        used_before += used;
        waste_before += waste;
    }
    return steps;
}

static bool continues(const struct stream *stream, uint32_t position, enum found found)
{
    int step = position - stream->last;
    if (stream->direction == 0)
        return stream->stamp && (step == 1 || step == -1);
    step *= stream->direction;
    int reach = (int)(stream->frontier - stream->last) * stream->direction;
    return step > 0 &&
           (step <= STEP_MAX || step == reach + 1 || (found == FOUND_PREFETCHED && step <= reach));
}

static void advance(struct stream *stream, uint32_t position, enum found found)
{
    stream->direction = (int)(position - stream->last) > 0 ? 1 : -1;
    stream->last = position;
    stream->run++;
    if ((found == NOT_FOUND && stream->ahead > 0) ||
        (int)(position - stream->frontier) * stream->direction >= 0) {
        stream->frontier = position; /* what was read ahead is used up, or has gone stale */
        stream->ahead = 0;
    } else if (found == FOUND_PREFETCHED && stream->ahead > 0) {
        stream->ahead--;
    }
}

/* Stray faults replace one another, and leave a live stream alone. */
static uint32_t worth(const struct stream *stream)
{
    return stream->stamp + min(stream->run, 16) * 16;
}

static void remember_run(struct streams *streams, const struct stream *ended)
{
    memmove(streams->past_runs + 1, streams->past_runs, sizeof streams->past_runs - 1);
    streams->past_runs[0] = ended->direction > 0 ? min(ended->run, UINT8_MAX) : 0;
}

/* How many steps did most of the past runs take?  For random faults, none. */
static uint32_t usual_run(const struct streams *streams)
{
    uint32_t usual = 0;
    for (size_t i = 0; i < LENGTH(streams->past_runs); i++) {
        uint32_t steps = streams->past_runs[i], as_long = 0;
        for (size_t j = 0; steps > usual && j < LENGTH(streams->past_runs); j++)
            as_long += streams->past_runs[j] >= steps;
        if (as_long > LENGTH(streams->past_runs) / 2)
            usual = steps;
    }
    return usual;
}

static struct stream *stream_for(struct streams *streams, uint32_t position, enum found found)
{
    static uint32_t clock;
    struct stream *spare = streams->at;
    for (struct stream *stream = spare; stream < streams->at + LENGTH(streams->at); stream++) {
        if (continues(stream, position, found)) {
            advance(stream, position, found);
            stream->stamp = ++clock;
            return stream;
        }
        if (stream->stamp && stream->last == position)
            return stream;
        if (worth(stream) < worth(spare))
            spare = stream;
    }
    remember_run(streams, spare);
    *spare = (struct stream){.last = position, .frontier = position, .stamp = ++clock};
    return spare;
}

/* ---- Reading ahead ---- */

static uint32_t widest_window(void)
{
    return max(watermarks.batch, min(pages.limit / 16, WINDOW_MIN * 4));
}

/* Bets that the run which starts at POSITION will take STEPS, as others did. */
static void read_usual_run(const struct page_source *source, uint32_t position, uint32_t steps)
{
    uint32_t end = min(position + 1 + steps, source->end);
    while (++position < end && prefetch_page(source, position) >= 0)
        continue;
}

/* Tops up by a whole window, so that requests stay large, and while half of
 * the last one is left, so that the disk works alongside the program. */
static void read_window(struct stream *stream, const struct page_source *source, uint32_t position)
{
    uint32_t widest = widest_window();
    uint32_t window = source->sequential ? widest : min(max(2 * stream->run, WINDOW_MIN), widest);
    if (pages.prefetched > 2 * widest) /* there are many streams, and they must share */
        window = min(window, max(widest / 4, WINDOW_MIN));
    if (stream->ahead > window / 2 || (stream->ahead > 0 && page_frames_ready() < window))
        return;
    for (uint32_t fetched = 0; fetched < window;) {
        uint32_t next = stream->frontier + stream->direction;
        uint32_t distance = (int)(next - position) * stream->direction;
        if (next < source->first || next >= source->end || distance > min(8 * window, SKIP_MAX))
            break;
        stream->frontier = next;
        int result = prefetch_page(source, next);
        if (result < 0) {
            stream->frontier = next - stream->direction;
            break;
        }
        fetched += result;
        stream->ahead += result;
    }
}

/* While this sleeps, another user of the streams may change them.  That can spoil only a guess. */
void prefetch_follow(struct streams *streams, const struct page_source *source, uint32_t position,
                     enum found found)
{
    if (!options.prefetch)
        return;
    struct stream *stream = stream_for(streams, position, found);
    if (source->sequential && stream->direction == 0)
        stream->direction = 1;
    uint32_t usual = min(usual_run(streams), widest_window());
    if (source->sequential || (stream->run >= patience() && stream->run > usual))
        read_window(stream, source, position);
    else if (stream->run == 0 && found == NOT_FOUND)
        read_usual_run(source, position, usual);
    else
        return;
    pageout_check();
}

void prefetch_all(const struct page_source *source)
{
    for (uint32_t position = source->first; position < source->end;) {
        if (pages.prefetched >= pages.limit / 2)
            break;
        if (prefetch_page(source, position) >= 0)
            position++;
        else if (pageout_make_room() != -EAGAIN)
            break;
        if (position % BREATH_PAGES == 0) { /* holes and resident pages cause no sleep */
            pageio_start();
            sleep_if_due();
        }
    }
    pageio_start();
    pageout_check();
}
