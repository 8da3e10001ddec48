#include "mm/pager/shmem.h"

#include "mm/frame/frame.h"
#include "mm/pager/kmem.h"
#include "mm/pager/object.h"

enum { SLOTS_PER_TABLE = PAGE_SIZE / sizeof(slot_t) };

struct list all_shmem = EMPTY_LIST(all_shmem);

static slot_t *slot_of(struct object *object, uint32_t index)
{
    struct shmem *shmem = CONTAINER(object, struct shmem, object);
    return &shmem->slot_tables[index / SLOTS_PER_TABLE][index % SLOTS_PER_TABLE];
}

/* A slot is found only when the page is evicted, so there is nothing to allocate. */
static int locate(struct object *object, uint32_t index, bool allocate, struct page_home *home)
{
    (void)allocate;
    swap_locate(*slot_of(object, index), home);
    return 0;
}

static void release(struct object *object)
{
    struct shmem *shmem = CONTAINER(object, struct shmem, object);
    if (shmem->listed_at)
        *shmem->listed_at = NULL;
    object_drop_pages(object, 0);
    for (uint32_t index = 0; index < object->pages; index++)
        if (*slot_of(object, index))
            swap_put(*slot_of(object, index));
    for (uint32_t i = 0; i < divide_up(object->pages, SLOTS_PER_TABLE); i++)
        kfree(shmem->slot_tables[i]);
    list_remove(&shmem->link);
    kfree(shmem);
}

static const struct pager shmem_pager = {.locate = locate, .slot_of = slot_of, .release = release};

struct shmem *shmem_create(uint32_t page_count)
{
    uint32_t table_count = divide_up(page_count, SLOTS_PER_TABLE);
    struct shmem *shmem = kmalloc(sizeof *shmem + table_count * sizeof(slot_t *));
    if (!shmem)
        return NULL;
    object_init(&shmem->object, &shmem_pager, 0, "[shared]");
    object_get(&shmem->object);
    list_push_back(&all_shmem, &shmem->link);
    for (uint32_t i = 0; i < table_count; i++) {
        uint32_t length = min(page_count - shmem->object.pages, SLOTS_PER_TABLE);
        if (!(shmem->slot_tables[i] = kmalloc(length * sizeof(slot_t)))) {
            object_put(&shmem->object);
            return NULL;
        }
        shmem->object.pages += length;
    }
    return shmem;
}
