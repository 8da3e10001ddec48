#include "mm/pager/shmem.h"

#include "kernel/lib/sleep.h"
#include "mm/frame/frame.h"
#include "mm/pager/kmem.h"
#include "mm/pager/object.h"

enum { SLOTS_PER_TABLE = PAGE_SIZE / sizeof(slot_t) };

struct list all_shmem = EMPTY_LIST(all_shmem);

static slot_t *slot_of(struct object *object, uint32_t index)
{
    slot_t *table = CONTAINER(object, struct shmem, object)->slot_tables[index / SLOTS_PER_TABLE];
    return table ? &table[index % SLOTS_PER_TABLE] : NULL;
}

static int add_slot_table(struct object *object, uint32_t index)
{
    struct shmem *shmem = shmem_of(object);
    uint32_t number = index / SLOTS_PER_TABLE;
    uint32_t bytes =
        min(object->pages - number * SLOTS_PER_TABLE, SLOTS_PER_TABLE) * sizeof(slot_t);
    slot_t *table = kmalloc(bytes);
    if (!table)
        return -ENOMEM;
    if (shmem->slot_tables[number]) { /* another sharer was quicker */
        kfree(table);
    } else {
        shmem->slot_tables[number] = table;
        shmem->kernel_bytes += bytes;
    }
    return 0;
}

/* A slot is found only when the page is evicted, so there is nothing to allocate. */
static int locate(struct object *object, uint32_t index, bool allocate, struct page_home *home)
{
    (void)allocate;
    slot_t *slot = slot_of(object, index);
    swap_locate(slot ? *slot : 0, home);
    return 0;
}

slot_t *shmem_next_slot(struct object *object, uint32_t *index, uint32_t end)
{
    while (*index < min(end, object->pages)) {
        slot_t *slot = slot_of(object, *index);
        *index += slot ? 1 : SLOTS_PER_TABLE - *index % SLOTS_PER_TABLE;
        if (slot && *slot)
            return slot;
    }
    return NULL;
}

uint32_t shmem_count_swapped(struct object *object, uint32_t first, uint32_t end)
{
    uint32_t count = 0;
    while (shmem_next_slot(object, &first, end))
        count += !cache_find(object, first - 1);
    return count;
}

static void release(struct object *object)
{
    struct shmem *shmem = shmem_of(object);
    if (shmem->listed_at)
        *shmem->listed_at = NULL;
    object_drop_pages(object, 0);
    for (uint32_t index = 0, end = SLOTS_PER_TABLE; index < object->pages; end += SLOTS_PER_TABLE) {
        slot_t **table = &shmem->slot_tables[index / SLOTS_PER_TABLE];
        for (slot_t *slot; (slot = shmem_next_slot(object, &index, end));)
            swap_put(*slot);
        kfree(*table);
        *table = NULL;
        if (end < object->pages)
            sleep_if_due();
    }
    list_remove(&shmem->link);
    kfree(shmem);
}

static const struct pager shmem_pager = {
    .locate = locate,
    .slot_of = slot_of,
    .add_slot_table = add_slot_table,
    .release = release,
};

struct shmem *shmem_create(uint32_t page_count)
{
    size_t bytes = sizeof(struct shmem) + divide_up(page_count, SLOTS_PER_TABLE) * sizeof(slot_t *);
    struct shmem *shmem = kmalloc(bytes);
    if (!shmem)
        return NULL;
    object_init(&shmem->object, &shmem_pager, 0, "[shared]");
    shmem->object.pages = page_count;
    shmem->kernel_bytes = bytes;
    object_get(&shmem->object);
    list_push_back(&all_shmem, &shmem->link);
    return shmem;
}
