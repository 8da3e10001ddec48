/* Prefetching: reading pages before they are asked for.
 *
 * A disk charges by the request.  So a fault that must read a page also reads the
 * page's neighbours, if they lie beside it on the disk too.
 *
 *     addresses   . . ## a  b  .  c  d  . .       ## is the page that is needed;
 *     the disk    . . ## a  b  c  x  . . d        a, b and c come with it
 *
 * A prefetched page waits in the cache, in the state PAGE_NEW, and its first use is
 * a minor fault.  It takes a frame meanwhile, so a wrong guess has a cost.
 *
 * Each reader (an address space, or an open file) therefore has credit.  It pays for
 * a page that is read ahead, and gets a little more back if it uses the page.  So it
 * reads further ahead while most pages are used, and stops when its faults are random.
 *
 * A run needs no credit.  Suppose that a program faults on pages 10, 11, 12, 13 and
 * 14.  It is clearly reading in order, so the next few pages are read too.  The longer
 * the run lasts, the further ahead the kernel reads.
 *
 * cluster.c does the other half, by putting neighbours side by side in swap. */
#include "kernel/lib/counters.h"
#include "mm/fast/fast.h"

/* Credit.  Reading ahead pays for itself if four pages in five are used. */
enum {
    PRICE = 32,    /* of a page that is read ahead */
    REWARD = 40,   /* when it is used */
    ALLOWANCE = 1, /* for each major fault, so that a reader with no credit tries now and then */
    BETS = 4,      /* one fault may spend 1 / BETS of the credit */
};

enum { RUN_STEPS = 4, STEP_MAX = 4 }; /* so many steps make a run, each of at most so many pages */
enum { GAP_MAX = 16 };                /* how far to look for the page that is next on the disk */
enum { POSITIONS_BETWEEN_PAUSES = 256 };

/* ---- The pages that wait to be used ---- */

static struct list waiting_pages = EMPTY_LIST(waiting_pages); /* the oldest is first */

static void add_waiting_page(struct frame *frame)
{
    frame->birth = counters.page_loads;
    list_push_back(&waiting_pages, &frame->link);
    prefetched_pages++;
}

void event_page_stops_being_new(struct frame *frame)
{
    if (frame->link.next) { /* a new page that somebody asked for is on no list */
        list_remove(&frame->link);
        prefetched_pages--;
    }
}

/* A page is stale once half of memory has been loaded after it. */
bool prefetch_drop(bool stale_only)
{
    if (list_empty(&waiting_pages))
        return false;
    struct frame *frame = CONTAINER(waiting_pages.next, struct frame, link);
    bool is_stale = counters.page_loads - frame->birth >= pages.limit / 2;
    if (frame_is_busy(frame) || (stale_only && !is_stale))
        return false;
    page_discard(frame);
    return true;
}

/* ---- What is being read ---- */

/* The pages that a reader moves through, each at a "position".  They are those of an object, by
 * index, or those of a region, by virtual page number. */
struct page_source {
    uint32_t first, end;
    struct object *object;
    const struct addrspace *space;
    const struct region *region;
    pte_t bits; /* a region's page counts only if its entry has all of these */
};

static struct page_source region_source(const struct addrspace *space, const struct region *region,
                                        vaddr_t start, vaddr_t end)
{
    return (struct page_source){
        .first = max(start, region->start) / PAGE_SIZE,
        .end = min(end, region->end) / PAGE_SIZE,
        .space = space,
        .region = region,
    };
}

/* Which page would a fault at POSITION fetch?  False for none.  Never sleeps. */
static bool key_at(const struct page_source *source, uint32_t position, struct page_key *key)
{
    if (position < source->first || position >= source->end)
        return false;
    if (source->bits) {
        const pte_t *pte = pagetable_find(&source->space->tables, position * PAGE_SIZE);
        if (!pte || (*pte & source->bits) != source->bits)
            return false;
    }
    if (source->object)
        *key = page_key(source->object, position);
    else if (!region_key_at(source->space, source->region, position * PAGE_SIZE, key))
        return false;
    return key->index < key->object->pages;
}

/* ---- Reading one page ---- */

/* Where the page starts on its disk, or 0 if it is a hole.  May sleep. */
static sector_t sector_of(struct page_key key)
{
    struct page_home home = {0};
    return key.object->pager->locate(key.object, key.index, false, &home) == 0 ? home.pieces[0] : 0;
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
    add_waiting_page(frame);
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
        if (frame && frame->state == PAGE_NEW && !frame_is_busy(frame))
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
static void read_ahead(const struct fetch *fetch, struct reader *reader,
                       const struct page_source *source, uint32_t position)
{
    uint32_t previous = reader->last, run = follow_run(reader, position);
    if (run > 0)
        drop_skipped(source, previous, position);
    if (fetch->found_as == PAGE_NEW)
        earn(reader, REWARD);
    if (fetch->found_as != FRAME_FREE)
        return;
    earn(reader, ALLOWANCE);

    uint32_t bought = reader->credit / BETS / PRICE;
    uint32_t window = min(max(bought, run), widest_window());
    if (source->region && source->region->advice == MADV_SEQUENTIAL)
        window = widest_window();
    sector_t sector = window ? sector_of(fetch->key) : 0;
    if (!sector)
        return;
    uint32_t count = read_on(source, position, sector, 1, window);
    if (count == 0) /* the pages above may be in memory because the program is moving down */
        count = read_on(source, position, sector, -1, window);
    reader->credit -= min(min(count, bought) * PRICE, reader->credit); /* a run's pages are free */
    pageout_check();
}

/* If FETCH's read has been queued, adds the reads of other pages to it.  The caller starts them.
 * May sleep, but never waits for a frame. */
void event_page_wanted(const struct fetch *fetch)
{
    const struct fault *fault = fetch->fault;
    if (fetch->found_as == PAGE_NEW)
        counters.prefetch_used++;
    if (!options.prefetch)
        return;
    if (fetch->reader) {
        struct page_source file = {.end = fetch->key.object->pages, .object = fetch->key.object};
        read_ahead(fetch, fetch->reader, &file, fetch->key.index);
    } else if (fault && fault->region->advice != MADV_RANDOM) {
        struct page_source region = region_source(fault->space, fault->region, 0, USER_END);
        read_ahead(fetch, &fault->space->calls->reader, &region, fault->address / PAGE_SIZE);
    }
}

/* ---- On request ---- */

/* Guesses may fill half of memory.  Pages whose entries show that they were in use are more
 * than a guess, so they may also have the frames that nobody else needs. */
static bool may_read_more(const struct page_source *source)
{
    return prefetched_pages < pages.limit / 2 ||
           (source->bits && page_frames_ready() > watermarks.high);
}

static void prefetch_all(const struct page_source *source)
{
    for (uint32_t position = source->first; position < source->end && may_read_more(source);) {
        if (!sector_needed(source, position) || prefetch_page(source, position))
            position++;
        else if (!pageout_make_room())
            break;
        /* Holes and resident pages cause no sleep, so let other threads run now and then. */
        if (position % POSITIONS_BETWEEN_PAUSES == 0) {
            pageio_start();
            sleep_if_due();
        }
    }
    pageio_start();
    pageout_check();
}

void prefetch_object(struct object *object, uint32_t first, uint32_t end)
{
    prefetch_all(&(struct page_source){.first = first, .end = end, .object = object});
}

void prefetch_region(const struct addrspace *space, const struct region *region, vaddr_t start,
                     vaddr_t end, pte_t bits)
{
    struct page_source source = region_source(space, region, start, end);
    source.bits = bits;
    prefetch_all(&source);
}
