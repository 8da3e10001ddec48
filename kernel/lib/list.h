/* Circular doubly linked lists.  An item holds its own link, so adding one never allocates. */
#pragma once

#include "kernel/lib/base.h"

struct list {
    struct list *next, *prev;
};

#define EMPTY_LIST(name) {&(name), &(name)}

/* The body must not remove ITEM. */
#define list_for_each(type, item, head, member)                                                    \
    for (type *item = CONTAINER((head)->next, type, member); /* NOLINT: declares ITEM */           \
         &(item)->member != (head); (item) = CONTAINER((item)->member.next, type, member))

static inline void list_init(struct list *head)
{
    head->next = head->prev = head;
}

static inline bool list_empty(const struct list *head)
{
    return head->next == head;
}

static inline void list_push_back(struct list *head, struct list *link)
{
    link->next = head;
    link->prev = head->prev;
    head->prev->next = link;
    head->prev = link;
}

static inline void list_push_front(struct list *head, struct list *link)
{
    list_push_back(head->next, link);
}

static inline void list_remove(struct list *link)
{
    link->prev->next = link->next;
    link->next->prev = link->prev;
}
