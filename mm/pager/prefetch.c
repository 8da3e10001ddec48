#include "mm/pager/prefetch.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/options.h"
#include "kernel/lib/sleep.h"
#include "mm/frame/frame.h"
#include "mm/pager/pageio.h"
#include "mm/pager/pageout.h"

/* Credit.  Reading ahead pays for itself if four pages in five are used. */
enum {
    PRICE = 32,    /* of a page that is read ahead */
    REWARD = 40,   /* when it is used */
    ALLOWANCE = 1, /* for each major fault, so that a reader with no credit tries now and then */
    BETS = 4,      /* one fault may spend 1 / BETS of the credit */
};

enum { RUN_STEPS = 4, STEP_MAX = 4 }; /* so many steps make a run, each of at most so many pages */
enum { GAP_MAX = 16 };                /* how far to look for the page that is next on the disk */
enum { BREATH_PAGES = 256 };

/* ---- Reading one page ---- */

/* Where the page starts on its disk, or 0 if it is a hole.  May sleep. */
static sector_t sector_of(struct page_key key)
{
    struct page_home home = {0};
    return key.object->pager->locate(key.object, key.index, false, &home) == 0 ? home.pieces[0] : 0;
}

static bool key_at(const struct page_source *source, uint32_t position, struct page_key *key)
{
    bool is_inside = position >= source->first && position < source->end;
    return is_inside && source->key_at(source, position, key) && key->index < key->object->pages;
}

static bool is_missing(const struct page_source *source, uint32_t position, struct page_key *key)
{
    return key_at(source, position, key) && !cache_find(key->object, key->index);
}

/* The sector that a fault at POSITION would read, or 0 for none.  May sleep. */
static sector_t sector_needed(const struct page_source *source, uint32_t position)
{
    struct page_key key;
    return is_missing(source, position, &key) ? sector_of(key) : 0;
}

/* Queues the read.  False if no frame is ready. */
static bool prefetch_page(const struct page_source *source, uint32_t position)
{
    struct page_key key;
    if (!is_missing(source, position, &key)) /* look again: sector_needed() may have slept */
        return true;
    struct frame *frame = page_alloc(key.page_id);
    if (!frame)
        return false;
    page_cache(frame, key);
    page_set_prefetched(frame);
    counters.prefetch_pages++;
    pageio_read(frame);
    return true;
}

/* ---- Which pages ---- */

/* Reads on from the page at POSITION, which is in SECTOR, in DIRECTION (1 or -1).  It takes up
 * to WINDOW pages, all in one piece on the disk, and returns how many. */
static uint32_t read_on(const struct page_source *source, uint32_t position, sector_t sector,
                        int direction, uint32_t window)
{
    uint32_t count = 0;
    for (int gap = 0; count < window && gap < GAP_MAX; gap++) {
        sector_t next = direction > 0 ? sector + SECTORS_PER_PAGE : sector - SECTORS_PER_PAGE;
        position += direction;
        if (next == 0 || sector_needed(source, position) != next)
            continue;
        if (!prefetch_page(source, position))
            break;
        sector = next;
        count++;
        gap = -1;
    }
    return count;
}

/* ---- How many ---- */

/* What one request can carry beside the page that is needed, and the daemon has frames for. */
static uint32_t widest_window(void)
{
    return min(2 * watermarks.batch, DISK_SEGMENTS_MAX - 1);
}

static uint32_t distance(uint32_t a, uint32_t b)
{
    return a > b ? a - b : b - a;
}

/* A run with long steps has no use for the pages in between, so their frames are freed at once. */
static void drop_skipped(const struct page_source *source, uint32_t from, uint32_t to)
{
    for (uint32_t position = min(from, to) + 1; position < max(from, to); position++) {
        struct page_key key;
        struct frame *frame =
            key_at(source, position, &key) ? cache_find(key.object, key.index) : NULL;
        if (frame && frame->state == PAGE_PREFETCHED && !frame_is_busy(frame))
            page_discard(frame);
    }
}

/* Notes a fault at POSITION.  Returns how many pages the run that it continues has covered. */
static uint32_t follow_run(struct reader *reader, uint32_t position)
{
    bool turns_back = distance(position, reader->start) < distance(reader->last, reader->start);
    if (turns_back || distance(position, reader->last) > STEP_MAX) {
        reader->start = position;
        reader->steps = 0;
    } else if (position != reader->last) {
        reader->steps++;
    }
    reader->last = position;
    return reader->steps >= RUN_STEPS ? distance(position, reader->start) : 0;
}

static void earn(struct reader *reader, uint32_t amount)
{
    reader->credit = min(reader->credit + amount, BETS * widest_window() * PRICE);
}

/* While this sleeps, another thread may change READER.  That can spoil only a guess. */
void prefetch_follow(struct reader *reader, const struct page_source *source, uint32_t position,
                     struct page_key key, enum found found)
{
    if (!options.prefetch)
        return;
    uint32_t previous = reader->last, run = follow_run(reader, position);
    if (run > 0)
        drop_skipped(source, previous, position);
    if (found == FOUND_PREFETCHED)
        earn(reader, REWARD);
    if (found != NOT_FOUND)
        return;
    earn(reader, ALLOWANCE);

    uint32_t bought = reader->credit / BETS / PRICE;
    uint32_t window = source->sequential ? widest_window() : min(max(bought, run), widest_window());
    sector_t sector = window ? sector_of(key) : 0;
    if (!sector)
        return;
    uint32_t count = read_on(source, position, sector, 1, window);
    if (count == 0) /* the pages above may be in memory because the program is moving down */
        count = read_on(source, position, sector, -1, window);
    reader->credit -= min(min(count, bought) * PRICE, reader->credit); /* a run's pages are free */
    pageout_check();
}

void prefetch_all(const struct page_source *source)
{
    for (uint32_t position = source->first; position < source->end;) {
        if (pages.prefetched >= pages.limit / 2)
            break;
        if (!sector_needed(source, position) || prefetch_page(source, position))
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
