/* A view: what a policy shows of its working, as a lecture's table would.
 *
 * A policy's describe() hook is called once, after init().  It prints nothing: it says where
 * in its state the hand, the queues and the counters are kept.  So looking changes nothing,
 * and gdb can follow the same pointers in a machine that is stopped.
 *
 *     describe()               the view          rows, after any reference
 *     view_hand(&hand)    -->  hand: an int -->  hand       2
 *     view_referenced()        a bit for         use bit 0  1
 *                              each frame        use bit 1  0 ... */
#pragma once

#include "mm/policy/lib/queue.h"

enum { VIEW_ITEMS_MAX = 6, VIEW_FRAMES_MAX = 64, VIEW_LABEL_SIZE = 24, VIEW_TEXT_SIZE = 36 };

enum view_kind { VIEW_HAND, VIEW_QUEUE, VIEW_REFERENCED, VIEW_DIRTY, VIEW_NUMBERS };

struct view_item {
    enum view_kind kind;
    const char *name;
    const void *at;                 /* the hand, the queue, or frame 0's number */
    const struct queue_link *links; /* of a queue */
    size_t size, stride;            /* of a number (1 or 4), and from one frame's to the next */

    /* Numbers are shown in decimal, unless the policy sets these. */
    int binary_digits;
    const char *const *words; /* for 0, 1 and so on, up to a NULL */
};

struct view {
    int count;
    struct view_item items[VIEW_ITEMS_MAX];
};

/* ---- For describe().  Items past VIEW_ITEMS_MAX replace the last. ---- */

void view_hand(struct view *view, const int *hand);
void view_queue(struct view *view, const char *name, const struct queue *queue,
                const struct queue_link *links);
void view_referenced(struct view *view);
void view_dirty(struct view *view);

/* An unsigned number of SIZE bytes for each frame: frame 0's is at FIRST, and each of the
 * others STRIDE bytes further on. */
struct view_item *view_numbers(struct view *view, const char *name, const void *first, size_t size,
                               size_t stride);

/* ---- For whoever draws the table ---- */

struct view_row {
    char label[VIEW_LABEL_SIZE];
    char text[VIEW_TEXT_SIZE]; /* empty if there is nothing to show, or if there is a page */
    int frame;                 /* whose page is to be shown, or NO_FRAME */
};

/* Reads row INDEX of a table that shows the first FRAMES frames.  False past the last row.  A
 * table of more than VIEW_FRAMES_MAX frames has no such rows: nobody works it by hand. */
bool view_read(struct pool *pool, int frames, int index, struct view_row *row);

/* Should a table's heading give this parameter?  Not if it is unlimited, nor if it is the tick
 * of a policy that has no use for one when it sees every reference. */
bool view_param_matters(const struct policy *policy, int index, uint32_t value);
