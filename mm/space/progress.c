#include "mm/space/progress.h"

#include "kernel/lib/sleep.h"
#include "mm/pager/pager.h"

enum { STALLS_MAX = 12, KEPT_MAX = 8, QUIET_INTERRUPTS_MAX = 3 };

static struct addrspace *favoured;
static struct frame *kept[KEPT_MAX];
static uint32_t kept_count, quiet_interrupts;

static void let_go(struct frame **place)
{
    if (*place) {
        frame_count_lock(*place, -1);
        page_settle(*place);
        *place = NULL;
    }
}

void progress_release(struct addrspace *space)
{
    space->progress.stalls = 0;
    if (favoured != space)
        return;
    for (int i = 0; i < KEPT_MAX; i++)
        let_go(&kept[i]);
    favoured = NULL;
}

void progress_stall(struct addrspace *space)
{
    if (++space->progress.stalls > STALLS_MAX && !favoured)
        favoured = space;
    if (favoured == space)
        quiet_interrupts = 0;
    else if (space->progress.stalls > STALLS_MAX)
        sleep_if_due(); /* retries need not sleep, and the favoured process must run to finish */
}

void progress_fault(struct addrspace *space, uint32_t registers)
{
    if (registers == space->progress.registers) {
        progress_stall(space);
    } else {
        progress_release(space);
        space->progress.registers = registers;
    }
}

/* A loop can spin with its registers unchanged, but then it has stopped faulting. */
void progress_interrupt(struct addrspace *space, uint32_t registers)
{
    if (favoured == space &&
        (registers != space->progress.registers || ++quiet_interrupts > QUIET_INTERRUPTS_MAX))
        progress_release(space);
}

uint32_t progress_locks_on(const struct frame *frame)
{
    for (int i = 0; favoured && i < KEPT_MAX; i++)
        if (kept[i] == frame)
            return 1;
    return 0;
}

void progress_keep(const struct addrspace *space, struct frame *frame)
{
    if (favoured != space || progress_locks_on(frame))
        return;
    struct frame **place = &kept[kept_count++ % KEPT_MAX];
    let_go(place);
    *place = frame;
    frame_count_lock(frame, 1);
}
