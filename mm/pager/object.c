#include "mm/pager/object.h"

#include "kernel/lib/counters.h"
#include "kernel/lib/sleep.h"
#include "kernel/lib/string.h"
#include "mm/frame/frame.h"
#include "mm/pager/evict.h"
#include "mm/pager/pageio.h"
#include "mm/pager/pageout.h"

enum { PAGES_PER_BREATH = 1024 }; /* a long loop lets others run after so many */

static void set_size(struct object *object, uint32_t size)
{
    object->pages = divide_up(size, PAGE_SIZE);
    object->tail = size % PAGE_SIZE;
}

void object_init(struct object *object, const struct pager *pager, uint32_t size, const char *label)
{
    *object =
        (struct object){.pager = pager, .first_page_id = cache_fresh_page_ids(), .label = label};
    set_size(object, size);
}

void object_get(struct object *object)
{
    if (object)
        object->references++;
}

void object_put(struct object *object)
{
    if (object && --object->references == 0)
        object->pager->release(object);
}

/* ---- Fetching a page ---- */

/* Finds the page's frame, or gives it a fresh one, and pins it. */
static int find_or_make(struct fetch *fetch)
{
    struct object *object = fetch->key.object;
    struct frame *frame = cache_find(object, fetch->key.index);
    if (!frame) {
        /* When the page is evicted, there will be no memory to make this table in. */
        if (object->pager->slot_of && !object->pager->slot_of(object, fetch->key.index))
            return object->pager->add_slot_table(object, fetch->key.index) == 0 ? -EAGAIN : -ENOMEM;
        if (!(frame = page_alloc(fetch->key.page_id)))
            return pageout_await_frame() ? -EAGAIN : -ENOMEM;
        page_cache(frame, fetch->key);
        pageout_check();
        fetch->found = NOT_FOUND;
    } else if (frame->state == PAGE_ACTIVE) {
        replace_touch(frame);
        fetch->found = FOUND_ACTIVE;
    } else if (frame->state == PAGE_PREFETCHED) {
        counters.prefetch_used++;
        fetch->found = FOUND_PREFETCHED;
    } else {
        counters.rescues++;
        fetch->found = FOUND_EVICTED;
    }
    page_activate(frame);
    page_pin(frame);
    fetch->frame = frame;
    return 0;
}

int object_fetch(struct fetch *fetch)
{
    int error = find_or_make(fetch);
    if (error)
        return error;
    struct frame *frame = fetch->frame;
    if (fetch->found == NOT_FOUND)
        pageio_read(frame);
    fetch->waited_for_read |= frame->reading;
    if (fetch->reader)
        prefetch_follow(fetch->reader, fetch->source, fetch->position, fetch->key, fetch->found);
    pageio_await(frame);

    if (frame->object == fetch->key.object && frame->index == fetch->key.index)
        return 0;
    error = frame->failed ? -EIO : -EAGAIN;
    page_unpin(frame);
    return error;
}

/* Gives -EAGAIN only if the object has been truncated to before the page. */
static int fetch_patiently(struct fetch *fetch)
{
    int error = -EAGAIN;
    while (error == -EAGAIN && fetch->key.index < fetch->key.object->pages)
        error = object_fetch(fetch);
    return error;
}

int object_reserve_blocks(struct frame *frame)
{
    struct object *object = frame->object;
    for (bool done = false; !done && object && frame->object == object;) {
        uint32_t size = object_size(object);
        struct page_home home = {0};
        int error = object->pager->locate(object, frame->index, true, &home);
        if (home.pieces[0]) /* even after an error: new blocks still hold somebody's old data */
            cache_set_dirty(frame);
        if (error)
            return error;
        done = size == object_size(object); /* if it grew meanwhile, the page may need more */
        frame->blocks_reserved |= done;
    }
    return 0;
}

/* ---- read() and write() ---- */

struct object_source {
    struct page_source source;
    struct object *object;
};

static bool key_in_object(const struct page_source *source, uint32_t index, struct page_key *key)
{
    *key = page_key(CONTAINER(source, struct object_source, source)->object, index);
    return true;
}

int object_read(struct object *object, uint32_t offset, void *buffer, uint32_t size,
                struct reader *reader)
{
    uint32_t index = offset / PAGE_SIZE;
    struct object_source whole = {{.end = object->pages, .key_at = key_in_object}, object};
    struct fetch fetch = {page_key(object, index), reader, &whole.source, .position = index};
    int error = fetch_patiently(&fetch);
    if (error == -EAGAIN)
        memset(buffer, 0, size);
    if (error)
        return error == -EAGAIN ? 0 : error;
    memcpy(buffer, (char *)frame_data(fetch.frame) + offset % PAGE_SIZE, size);
    page_unpin(fetch.frame);
    return 0;
}

void object_prefetch(struct object *object, uint32_t first, uint32_t end)
{
    struct object_source part = {{.first = first, .end = end, .key_at = key_in_object}, object};
    prefetch_all(&part.source);
}

/* Fast path: a page that is replaced whole, and has all its blocks, need not be read first. */
static bool overwrite_unread(struct page_key key, const void *buffer)
{
    struct page_home home = {0};
    if (cache_find(key.object, key.index) ||
        key.object->pager->locate(key.object, key.index, false, &home) != 0)
        return false;
    for (uint32_t i = 0; i * home.piece_size < PAGE_SIZE; i++)
        if (!home.pieces[i])
            return false;

    struct fetch fetch = {.key = key};
    if (!pageout_await_frame() || cache_find(key.object, key.index) || find_or_make(&fetch) != 0)
        return false;
    frame_data_copy(frame_data(fetch.frame), buffer);
    cache_set_dirty(fetch.frame);
    page_unpin(fetch.frame);
    return true;
}

int object_write(struct object *object, uint32_t offset, const void *buffer, uint32_t size)
{
    struct fetch fetch = {.key = page_key(object, offset / PAGE_SIZE)};
    if (size == PAGE_SIZE && overwrite_unread(fetch.key, buffer))
        return 0;
    int error = fetch_patiently(&fetch);
    if (error)
        return error;
    error = fetch.frame->blocks_reserved ? 0 : object_reserve_blocks(fetch.frame);
    if (!error) {
        memcpy((char *)frame_data(fetch.frame) + offset % PAGE_SIZE, buffer, size);
        cache_set_dirty(fetch.frame);
    }
    page_unpin(fetch.frame);
    return error;
}

/* ---- Resizing ---- */

/* The page at INDEX once it is not busy, or NULL if it is not in memory. */
static struct frame *find_at_rest(struct object *object, uint32_t index)
{
    struct frame *frame;
    while ((frame = cache_find(object, index)) && frame_is_busy(frame))
        pageio_await_any();
    return frame;
}

void object_drop_pages(struct object *object, uint32_t first)
{
    for (uint32_t index = first; index < object->cached_end; index++) {
        if ((index - first + 1) % PAGES_PER_BREATH == 0)
            sleep_if_due();
        struct frame *frame = find_at_rest(object, index);
        while (frame && frame->mappings)
            rmap_detach(frame->mappings, 0);
        if (frame)
            page_discard(frame);
    }
}

void object_forget_clean(struct object *object, uint32_t first, uint32_t end)
{
    for (uint32_t index = first; index < min(end, object->cached_end); index++) {
        struct frame *frame = find_at_rest(object, index);
        if (frame && !frame->mappings && !frame->dirty && !frame->pins && !frame->locks)
            page_discard(frame);
        sleep_if_due();
    }
}

/* The old last page gets longer: by zeros, and perhaps by blocks that it has yet to be given. */
static void grow(struct object *object, uint32_t size)
{
    struct frame *last = object->tail ? cache_find(object, object->pages - 1) : NULL;
    if (last) {
        uint32_t added = min(size - object_size(object), PAGE_SIZE - object->tail);
        memset((char *)frame_data(last) + object->tail, 0, added);
        last->blocks_reserved = false;
        for_each_mapping (pte, last)
            rmap_set_rights(pte, *pte & PTE_RIGHTS & ~PTE_WRITABLE);
    }
    set_size(object, size);
}

int object_resize(struct object *object, uint32_t size)
{
    if (size >= object_size(object)) {
        grow(object, size);
        return 0;
    }
    uint32_t tail = size % PAGE_SIZE;
    if (tail) {
        struct fetch last = {.key = page_key(object, size / PAGE_SIZE)};
        int error = fetch_patiently(&last);
        if (error)
            return error;
        memset((char *)frame_data(last.frame) + tail, 0, PAGE_SIZE - tail);
        cache_set_dirty(last.frame);
        page_unpin(last.frame);
    }
    set_size(object, size);
    object_drop_pages(object, object->pages);
    return 0;
}

/* ---- Writing back ---- */

/* Queues the writes of some dirty pages from INDEX on, and returns where to go on from. */
static uint32_t write_some(struct object *object, uint32_t index, uint32_t end)
{
    struct frame *dirty[EVICT_BATCH_MAX];
    int count = 0;
    find_at_rest(object, index);
    for (end = min(end, index + PAGES_PER_BREATH); index < end && count < EVICT_BATCH_MAX;
         index++) {
        struct frame *frame = cache_find(object, index);
        if (frame && frame_is_busy(frame))
            break; /* it may be dirty again: send off the batch, then wait for it */
        if (frame && frame_dirty(frame, false))
            dirty[count++] = frame;
    }
    pageio_write(dirty, count);
    return index;
}

int object_sync(struct object *object, uint32_t first, uint32_t end)
{
    bool takes_all = first <= object->dirty_first && end >= min(object->dirty_end, object->pages);
    first = max(first, object->dirty_first);
    end = min(end, min(object->dirty_end, object->cached_end));
    if (takes_all) /* now, since a page that is changed during the sleeps below must count */
        object->dirty_first = object->dirty_end = 0;

    for (uint32_t index = first; index < end; sleep_if_due())
        index = write_some(object, index, end);
    for (uint32_t index = first; index < end; index++) {
        if (index % PAGES_PER_BREATH == 0)
            sleep_if_due();
        find_at_rest(object, index);
    }

    bool failed = object->write_failed;
    object->write_failed = false;
    return failed ? -EIO : 0;
}
