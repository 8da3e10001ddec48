/* Buffers for ext2's own blocks, reused least recently used first. */
#include "kernel/fs/ext2/internal.h"
#include "kernel/lib/string.h"

enum { FRAMES_PER_BUFFER = 512, BUFFERS_MAX = 256 };

struct buffer {
    struct list link;
    uint32_t block;
    bool is_filled, is_dirty;
    char *data;
};

struct ext2 ext2 = {.lock = UNLOCKED(ext2.lock)};

static struct list buffers = EMPTY_LIST(buffers); /* the most recently used first */

void buffer_init(void)
{
    uint32_t count = clamp(coremap.usable / FRAMES_PER_BUFFER, BUFFERS_MIN, BUFFERS_MAX);
    struct buffer *all = coremap_reserve(count * sizeof *all);
    char *data = coremap_reserve(count * ext2.block_size);
    for (uint32_t i = 0; i < count; i++) {
        all[i].data = data + i * ext2.block_size;
        list_push_back(&buffers, &all[i].link);
    }
}

sector_t block_sector(uint32_t block)
{
    return (sector_t)block * (ext2.block_size / SECTOR_SIZE);
}

bool block_is_valid(uint32_t block)
{
    return block > ext2.super.first_data_block && block < ext2.super.block_count;
}

static int write_if_dirty(struct buffer *buffer)
{
    if (buffer->is_dirty &&
        disk_do(ext2.disk, DISK_WRITE, block_sector(buffer->block), buffer->data, ext2.block_size))
        return ext2_damaged("a write has failed");
    buffer->is_dirty = false;
    return 0;
}

static struct buffer *find(uint32_t block)
{
    list_for_each (struct buffer, buffer, &buffers, link)
        if (buffer->block == block && buffer->is_filled)
            return buffer;
    return NULL;
}

void *buffer_get(uint32_t block, enum block_use use)
{
    if (block >= ext2.super.block_count) {
        ext2_damaged("a block number is out of range");
        return NULL;
    }
    struct buffer *found = find(block);
    struct buffer *buffer = found ? found : CONTAINER(buffers.prev, struct buffer, link);
    list_remove(&buffer->link);
    list_push_front(&buffers, &buffer->link);
    if (!found) {
        if (write_if_dirty(buffer) != 0)
            return NULL;
        buffer->block = block;
        buffer->is_filled = use == BLOCK_NEW || disk_do(ext2.disk, DISK_READ, block_sector(block),
                                                        buffer->data, ext2.block_size) == 0;
        if (!buffer->is_filled) {
            ext2_damaged("a read has failed");
            return NULL;
        }
    }
    if (use == BLOCK_NEW)
        memset(buffer->data, 0, ext2.block_size);
    buffer->is_dirty |= use != BLOCK_READ;
    return buffer->data;
}

int buffer_write_now(uint32_t block)
{
    return write_if_dirty(find(block));
}

void buffer_forget(uint32_t block)
{
    struct buffer *buffer = find(block);
    if (buffer)
        buffer->is_filled = buffer->is_dirty = false;
}

int buffer_flush(void)
{
    bool failed = false;
    list_for_each (struct buffer, buffer, &buffers, link)
        failed |= write_if_dirty(buffer) != 0;
    if (ext2.disk->was_written) {
        ext2.disk->was_written = false; /* first, since others may write while this sleeps */
        if (disk_do(ext2.disk, DISK_FLUSH, 0, NULL, 0) != 0)
            failed = ext2.disk->was_written = true;
    }
    return failed ? -EIO : 0;
}
