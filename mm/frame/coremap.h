/* The coremap: one entry for each frame of physical memory.
 *
 * A frame is free, or the kernel's, or holds a page of a program or a file.
 * This module only hands out free frames and takes them back.  The life of a
 * frame that holds a page is in page.h.  Nothing here sleeps.
 *
 * On a first reading of struct frame, four fields will do: state, dirty,
 * mappings and object.  The headers that follow explain the rest.
 *
 * Three things can keep a page in its frame:
 *
 *   busy     the disk is reading or writing it
 *   pinned   kernel code is using it, and may sleep for a moment meanwhile
 *   locked   it is to stay until further notice, as after mlock()
 *
 * A frame's number says where a page is, and a page id says which page it is.
 * The id is the same when the page comes back after an eviction, which is how a
 * policy can recognise it.  Neighbouring pages have consecutive ids. */
#pragma once

#include "kernel/lib/list.h"
#include "mm/frame/pte.h"

enum __attribute__((packed)) frame_state {
    FRAME_RESERVED, /* not RAM, or the kernel's image and boot-time tables */
    FRAME_FREE,
    FRAME_KERNEL, /* a stack, a directory, the heap */
    FRAME_TABLE,  /* a page table */
    FRAME_LARGE,  /* part of a large page: see mm/large.h */
    PAGE_NEW,     /* this state and the later ones hold a page */
    PAGE_ACTIVE,
    PAGE_LEAVING,
    PAGE_INACTIVE,
    PAGE_PREFETCHED,
};

/* Leads to an entry that maps a frame, or is NULL at the end of their chain. */
typedef pte_t *mapping_link;

struct frame {
    enum frame_state state;
    bool referenced : 1; /* these two add to the A and D bits of the mappings */
    bool dirty : 1;
    bool reading : 1; /* a frame that is being read or written is "busy" */
    bool writing : 1;
    bool failed : 1;          /* its last transfer went wrong */
    bool blocks_reserved : 1; /* its object has set disk space aside for it */
    bool no_rescue : 1;       /* once evicted, it is to be freed at once */
    bool scheduled : 1;       /* the policy has asked for it to be written */
    bool changed : 1;         /* active: it may belong in another pool by now */
    bool awaits_slot : 1;     /* active: it cannot leave while swap is full */
    uint16_t pins : 11;       /* kernel code is using it across a sleep */
    uint16_t pieces : 3;      /* parts of the transfer that have not finished */
    struct list link;         /* in the list for its state, if there is one */

    union {
        struct {                   /* a page */
            mapping_link mappings; /* the reverse map: see rmap.h */
            struct object *object; /* what backs it, or NULL: see cache.h */
            uint32_t index;        /* which page of the object */
            struct frame *next_in_bucket;
            uint32_t locks;    /* lasting reasons to stay, such as mlock() */
            uint32_t page_id;  /* see above */
            struct pool *pool; /* active: the one that it is in, or NULL: see replace.h */
            union {
                int pool_index; /* active: the policy's number for this frame */
                uint32_t birth; /* prefetched: how many pages were made before it */
            };
        };
        struct { /* a page table */
            struct pagetable *owner;
            vaddr_t base;
            mapping_link *next;  /* for each entry, the next that maps the same frame... */
            mapping_link **back; /* ...and which link leads to this entry: see rmap.h */
        } table;
        struct { /* part of the kernel's heap */
            void *free;
            uint32_t chunk_size, chunks_used;
        } heap;
        struct {     /* the first frame of a large page */
            int pid; /* who mapped it last, for /proc */
        } large;
    };
};

struct coremap {
    struct frame *frames; /* indexed by physical address / PAGE_SIZE */
    uint32_t length;
    uint32_t usable; /* frames that are not reserved */
    uint32_t free;
    uint32_t highest;         /* no frame above this is free: kmem.c looks from here */
    bool poisons_free_frames; /* so that a use after free shows */
};

extern struct coremap coremap;

/* A stretch of RAM, in frame numbers. */
struct ram_range {
    uint32_t first, end;
};

/* Boot takes memory from the end of the kernel's image, zeroed and for good,
 * until coremap_init() makes the rest of RAM free. */
void *boot_alloc(size_t size);
void coremap_init(const struct ram_range *ranges, int count);

/* For the rest of boot: contiguous, zeroed memory that is never given back. */
void *coremap_reserve(size_t size);

/* The first of COUNT consecutive frames that all pass TEST, or NULL.
 * Its number is a multiple of ALIGNMENT. */
struct frame *coremap_find_run(uint32_t count, uint32_t alignment, bool (*test)(struct frame *));
bool frame_is_free(struct frame *frame);

/* Takes FRAME, which is free, and clears its entry.  It is zeroed too, unless it is for a page. */
struct frame *coremap_take(struct frame *frame, enum frame_state state);
struct frame *coremap_take_any(enum frame_state state); /* NULL if none is free */
void coremap_give_back(struct frame *frame);

/* In frame_ops.asm. */
void frame_data_zero(void *data);
void frame_data_copy(void *to, const void *from);

static inline uint32_t frame_number(const struct frame *frame)
{
    return frame - coremap.frames;
}

static inline paddr_t frame_address(const struct frame *frame)
{
    return frame_number(frame) * PAGE_SIZE;
}

static inline void *frame_data(const struct frame *frame)
{
    return paddr_to_kernel(frame_address(frame));
}

/* The frame at a physical address, or the one that a resident entry names. */
static inline struct frame *frame_at(paddr_t address)
{
    return &coremap.frames[address / PAGE_SIZE];
}

static inline struct frame *frame_holding(const void *pointer)
{
    return frame_at(kernel_to_paddr(pointer));
}

static inline bool frame_has_page(const struct frame *frame)
{
    return frame->state >= PAGE_NEW;
}

static inline bool frame_is_busy(const struct frame *frame)
{
    return frame->reading || frame->writing;
}

#define for_each_frame(each)                                                                       \
    for (struct frame *each = coremap.frames; /* NOLINT: declares EACH */                          \
         (each) < coremap.frames + coremap.length; (each)++)
