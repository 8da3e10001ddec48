/* Making a view, and reading it: see view.h.  tools/gdb/policies.py reads it in the same way. */
#include "mm/policy/lib/view.h"

#include "mm/policy/lib/pool.h"

static struct view_item *add_item(struct view *view, enum view_kind kind, const char *name,
                                  const void *at)
{
    if (view->count < VIEW_ITEMS_MAX)
        view->count++;
    struct view_item *item = &view->items[view->count - 1];
    *item = (struct view_item){.kind = kind, .name = name, .at = at};
    return item;
}

void view_hand(struct view *view, const int *hand)
{
    add_item(view, VIEW_HAND, "hand", hand);
}

void view_queue(struct view *view, const char *name, const struct queue *queue,
                const struct queue_link *links)
{
    add_item(view, VIEW_QUEUE, name, queue)->links = links;
}

void view_referenced(struct view *view)
{
    add_item(view, VIEW_REFERENCED, "use bit", NULL);
}

void view_dirty(struct view *view)
{
    add_item(view, VIEW_DIRTY, "dirty bit", NULL);
}

struct view_item *view_numbers(struct view *view, const char *name, const void *first, size_t size,
                               size_t stride)
{
    struct view_item *item = add_item(view, VIEW_NUMBERS, name, first);
    item->size = size;
    item->stride = stride;
    return item;
}

/* ---- Reading.  The kernel and the host share no printf, so this makes its own text. ---- */

/* Copies at most MAX characters, and returns the end of the copy. */
static char *put_word(char *text, const char *word, int max)
{
    while (*word && max-- > 0)
        *text++ = *word++;
    *text = '\0';
    return text;
}

/* Writes at least DIGITS digits, and at most 32. */
static void put_number(char *text, uint32_t number, uint32_t base, int digits)
{
    int length = 1;
    for (uint32_t rest = number / base; rest > 0 || (length < digits && length < 32); rest /= base)
        length++;
    text[length] = '\0';
    for (; length > 0; number /= base)
        text[--length] = '0' + number % base;
}

static void read_number(const struct view_item *item, int frame, char *text)
{
    const uint8_t *at = (const uint8_t *)item->at + frame * item->stride;
    uint32_t number = item->size == 1 ? *at : *(const uint32_t *)at;
    for (uint32_t i = 0; item->words && item->words[i]; i++) {
        if (i == number) {
            put_word(text, item->words[i], VIEW_TEXT_SIZE - 1);
            return;
        }
    }
    put_number(text, number, item->binary_digits ? 2 : 10, item->binary_digits);
}

static int member_at(const struct view_item *item, int place)
{
    int frame = queue_front(item->at);
    for (; place > 0 && frame != NO_FRAME; place--)
        frame = queue_next(item->at, item->links, frame);
    return frame;
}

/* The rows of a queue are its places, from 1 at the front.  Those of the others are frames. */
static void read_item(const struct view_item *item, struct pool *pool, int n, struct view_row *row)
{
    enum { ROOM_FOR_NUMBER = 8 };
    *row = (struct view_row){.frame = NO_FRAME};
    char *label_end = put_word(row->label, item->name, VIEW_LABEL_SIZE - ROOM_FOR_NUMBER);
    if (item->kind == VIEW_HAND) {
        int hand = *(const int *)item->at;
        if (hand != NO_FRAME)
            put_number(row->text, hand, 10, 1);
        return;
    }
    put_number(put_word(label_end, " ", 1), n + (item->kind == VIEW_QUEUE), 10, 1);
    if (item->kind == VIEW_QUEUE)
        row->frame = member_at(item, n);
    else if (!pool_holds(pool, n))
        return;
    else if (item->kind == VIEW_NUMBERS)
        read_number(item, n, row->text);
    else if (item->kind == VIEW_REFERENCED)
        row->text[0] = '0' + pool_referenced(pool, n);
    else
        row->text[0] = '0' + pool_dirty(pool, n);
}

bool view_read(struct pool *pool, int frames, int index, struct view_row *row)
{
    const struct view *view = pool_view(pool);
    for (int i = 0; i < view->count && index >= 0 && frames <= VIEW_FRAMES_MAX; i++) {
        int rows = view->items[i].kind == VIEW_HAND ? 1 : frames;
        if (index < rows) {
            read_item(&view->items[i], pool, index, row);
            return true;
        }
        index -= rows;
    }
    return false;
}

bool view_param_matters(const struct policy *policy, int index, uint32_t value)
{
    bool tick_is_idle = policy->tick == pool_sample_references;
    bool is_no_limit = value == INT32_MAX;
    return policy->params[index].name && !is_no_limit &&
           !(tick_is_idle && index == policy_find_param(policy, "tick"));
}
