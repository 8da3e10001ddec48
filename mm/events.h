/* The plain path's only way to reach the layers above it.
 *
 * Those layers add things that paging does not need: they make it faster, divide
 * the frames between processes, narrate faults, check invariants.  The plain path
 * knows none of them.  It only calls the functions here as things happen, and those
 * layers define the functions.  Most are in mm/watch/events.c.
 *
 * ON A FIRST READING, SKIP EVERY event_ CALL.  Take it that the call does nothing,
 * and that it returns 0 or false.  The code around it is then complete and correct.
 * The two events under "Questions" are the exception, and have their answers there.
 *
 * An event does not sleep unless its comment says so. */
#pragma once

#include "mm/frame/pte.h"

struct addrspace;
struct batch;
struct fault;
struct fetch;
struct frame;
struct list;
struct piece;
struct pool;
struct region;

/* ---- Questions ---- */

/* Which pool does the active, unlocked FRAME belong in?  Normally common_pool. */
struct pool *event_choose_pool(const struct frame *frame);

/* For how many milliseconds has the process that owns PTE run? */
uint32_t event_ask_virtual_time(const pte_t *pte);

/* ---- The machine ---- */

void event_paging_starts(void);                     /* before the first page is given a frame */
void event_tick(uint32_t now_ms, uint32_t busy_ms); /* as for vm_tick() */

/* ---- Frames and entries ---- */

void event_frame_freed(struct frame *frame);
void event_page_stops_being_new(struct frame *frame);

/* FRAME has become active.  True if the listener will see that it gets into a pool. */
bool event_page_needs_pool(struct frame *frame);

void event_entry_attached(const pte_t *pte, struct frame *frame); /* it has joined the chain */
void event_entry_detaches(const pte_t *pte, struct frame *frame); /* it is about to leave that */
void event_entry_used(pte_t *pte);                                /* its page has been used */
void event_entry_ends(const pte_t *pte);                          /* it is about to be set to 0 */

/* ---- Pages that come and go ---- */

/* FETCH has its frame, pinned, and will now wait for it.  May sleep. */
void event_page_wanted(const struct fetch *fetch);

/* PIECE is about to get a transfer of its own.  True if it has joined one of UNSENT instead. */
bool event_piece_queued(const struct piece *piece, struct list *unsent);

/* COUNT pages should leave.  True if the listener has made room in its own way.  May sleep. */
bool event_frames_are_short(int count);

/* The policy has no victim.  True if the listener has freed a frame. */
bool event_no_page_can_leave(void);

/* FRAME's page is about to leave, and is still mapped. */
void event_page_evicted(const struct frame *frame, bool dirty, bool by_policy);

/* At the first of these, more pages may be added to BATCH, to be cleaned.  At the second, its
 * order may be changed. */
void event_victim_added(struct batch *batch, const struct frame *victim);
void event_batch_is_complete(struct batch *batch);

/* ---- Faults ---- */

/* If the first gives an error, so does the fault.  Both may sleep. */
int event_fault_begins(struct fault *fault);
void event_fault_served(struct fault *fault);

/* The page is resident, and its entry forbids this write.  True if a listener took that right
 * away only because it wants to see the write, so that nothing needs to be copied. */
bool event_write_was_trapped(const struct fault *fault);

/* After a program's fault: true if the CPU is to trap again after the one instruction.  The
 * second is that trap, and is false if nobody asked for it.  It may sleep. */
bool event_wants_single_step(const struct fault *fault);
bool event_single_step_done(struct addrspace *space);

/* Serves a fault in a REGION_LARGE: see mm/calls/large.h. */
int large_fault(struct fault *fault);

/* ---- Address spaces, and their processes ---- */

/* These three may sleep.  If one gives an error, so does the fork() or execve(). */
int event_space_made(struct addrspace *space);
int event_space_copied(struct addrspace *parent, struct addrspace *child);
int event_program_loaded(struct addrspace *space);

void event_space_ends(struct addrspace *space); /* it has no regions left */

/* REGION is to be COUNT pages longer.  If this gives an error, it stays as it is. */
int event_region_grows(const struct addrspace *space, const struct region *region, uint32_t count);

/* A thread is on its way back to its program.  The first may sleep.  After the second, nothing
 * more happens before the program goes on. */
void event_program_may_go_on(struct addrspace *space);
void event_program_goes_on(const struct addrspace *space);

/* Would event_program_may_go_on() make it wait for a turn, as things stand? */
bool event_program_is_held(const struct addrspace *space);

/* Why a process is not asking for the CPU, paging aside. */
enum waiting {
    NOT_WAITING,
    WAITING_FOR_EVENT,   /* the time or the keyboard, which come whatever other processes do */
    WAITING_FOR_PROCESS, /* a child, a pipe, a semaphore or a signal */
    WAITING_FOR_FRAMES,  /* in event_program_loaded() */
};

/* At a tick: SPACE's process has run for MS more milliseconds, and has perhaps YIELDED the CPU of
 * its own accord.  The second says what it is doing now. */
void event_process_ran(struct addrspace *space, uint32_t ms, bool yielded);
void event_process_waits(struct addrspace *space, enum waiting why);
