#include "mm/pager/pageio.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/sleep.h"
#include "kernel/lib/string.h"
#include "mm/frame/frame.h"

/* One disk request.  They are set aside in advance, since they are most needed
 * when no memory is left. */
struct transfer {
    struct disk_request request;
    struct disk_segment segments[DISK_SEGMENTS_MAX];
    int count;    /* of segments; 0 when the transfer is free */
    sector_t end; /* the sector after its last */
};

static struct transfer transfers[24];
static struct list gathering = EMPTY_LIST(gathering); /* not yet submitted, so they can grow */
static struct list waiters = EMPTY_LIST(waiters);

/* ---- The end of a transfer, mostly in the interrupt handler ---- */

static void finish_write(struct frame *frame)
{
    if (page_goes_to_swap(frame))
        swap_note_write(page_slot(frame), frame->failed);
    else if (frame->failed)
        frame->object->write_failed = true;
    if (frame->failed) {
        cache_set_dirty(frame);
        page_activate(frame);
    }
    /* Swap has other slots to try.  A file's page stays until fsync() tries again. */
    frame->failed &= !page_goes_to_swap(frame);
    frame_note_change(frame);
}

static void finish_piece(struct frame *frame, int error)
{
    frame->failed |= error != 0;
    if (--frame->pieces > 0)
        return;
    if (frame->writing)
        finish_write(frame);
    else if (frame->failed)
        page_uncache(frame);
    frame->reading = frame->writing = false;
    pages.busy--;
    page_settle(frame);
    wake_all(&waiters);
}

/* The disk does not say which sector was bad.  So a large request that fails
 * is repeated a segment at a time, and only the guilty pages suffer. */
static void transfer_done(struct disk_request *request, int error)
{
    struct transfer *transfer = CONTAINER(request, struct transfer, request);
    if (!error || request->segment_count == 1) {
        for (int left = request->segment_count; left > 0; left--, request->segments++) {
            request->sector += request->segments->size / SECTOR_SIZE;
            finish_piece(frame_at(request->segments->address), error);
        }
    }
    if (request->segments < transfer->segments + transfer->count) {
        request->segment_count = 1;
        disk_submit(request);
    } else {
        transfer->count = 0;
        wake_all(&waiters);
    }
}

/* ---- Clustering: gathering neighbours into one request ---- */

void pageio_start(void)
{
    while (!list_empty(&gathering)) {
        struct transfer *transfer = CONTAINER(gathering.next, struct transfer, request.link);
        list_remove(&transfer->request.link);
        transfer->request.segment_count = transfer->count;
        disk_submit(&transfer->request);
    }
}

/* Adds SEGMENT at either end of TRANSFER, if it belongs there. */
static bool try_to_join(struct transfer *transfer, const struct disk_request *piece,
                        struct disk_segment segment)
{
    uint32_t sectors = segment.size / SECTOR_SIZE;
    if (transfer->request.disk != piece->disk || transfer->request.action != piece->action ||
        transfer->count == DISK_SEGMENTS_MAX)
        return false;
    if (piece->sector == transfer->end) {
        transfer->segments[transfer->count++] = segment;
        transfer->end += sectors;
    } else if (piece->sector + sectors == transfer->request.sector) {
        memmove(transfer->segments + 1, transfer->segments, transfer->count++ * sizeof segment);
        transfer->segments[0] = segment;
        transfer->request.sector = piece->sector;
    } else {
        return false;
    }
    return true;
}

/* May sleep until one is free. */
static struct transfer *take_transfer(void)
{
    for (;;) {
        for (size_t i = 0; i < LENGTH(transfers); i++)
            if (transfers[i].count == 0)
                return &transfers[i];
        pageio_await_any();
    }
}

static void queue_piece(const struct disk_request *piece, struct disk_segment segment)
{
    list_for_each (struct transfer, transfer, &gathering, request.link)
        if (try_to_join(transfer, piece, segment))
            return;
    struct transfer *transfer = take_transfer();
    transfer->request = *piece;
    transfer->request.segments = transfer->segments;
    transfer->end = piece->sector;
    try_to_join(transfer, piece, segment);
    list_push_back(&gathering, &transfer->request.link);
}

/* ---- The start of a transfer ---- */

static void make_busy(struct frame *frame, enum disk_action action)
{
    ASSERT(frame->object && !frame_is_busy(frame));
    frame->reading = action == DISK_READ;
    frame->writing = action == DISK_WRITE;
    frame->failed = false;
    frame->pieces = 1; /* stands for the pieces that are still to be queued */
    pages.busy++;
}

static void queue_page(struct frame *frame, enum disk_action action)
{
    struct page_home home = {0};
    int error = frame->object->pager->locate(frame->object, frame->index, false, &home);
    if (!error && home.pieces[0] && page_goes_to_swap(frame))
        ++*(frame->reading ? &counters.swap_in_pages : &counters.swap_out_pages);

    for (uint32_t i = 0; !error && i * home.piece_size < PAGE_SIZE; i++) {
        struct disk_segment segment = {frame_address(frame) + i * home.piece_size, home.piece_size};
        if (home.pieces[i]) {
            frame->pieces++;
            queue_piece(
                &(struct disk_request){home.disk, action, home.pieces[i], .done = transfer_done},
                segment);
        } else if (frame->reading && segment.size == PAGE_SIZE) {
            frame_data_zero(frame_data(frame));
        } else if (frame->reading) {
            memset(paddr_to_kernel(segment.address), 0, segment.size);
        }
    }
    finish_piece(frame, error);
}

void pageio_read(struct frame *frame)
{
    make_busy(frame, DISK_READ);
    queue_page(frame, DISK_READ);
}

/* A mapping can scribble past the end of its file, but that must not reach the disk. */
static void zero_past_end(struct frame *frame)
{
    uint32_t tail = frame->object->tail;
    if (tail && frame->index == frame->object->pages - 1)
        memset((char *)frame_data(frame) + tail, 0, PAGE_SIZE - tail);
}

void pageio_write(struct frame **frames, int count)
{
    for (int i = 0; i < count; i++) { /* all of them, before the first sleep */
        frame_dirty(frames[i], true);
        zero_past_end(frames[i]);
        make_busy(frames[i], DISK_WRITE);
    }
    for (int i = 0; i < count; i++)
        queue_page(frames[i], DISK_WRITE);
    pageio_start();
}

void pageio_await_any(void)
{
    ASSERT(pages.busy > 0);
    pageio_start();
    sleep_on(&waiters);
}

void pageio_await(struct frame *frame)
{
    pageio_start();
    while (frame_is_busy(frame))
        pageio_await_any();
}
