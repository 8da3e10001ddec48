#include "kernel/fs/locks.h"

#include "kernel/abi/fcntl.h"
#include "kernel/abi/process.h"
#include "mm/pager/kmem.h"

enum { LOCKS_MAX = 4096 }; /* on the whole machine, since each call looks at them all */

static struct list held = EMPTY_LIST(held), awaited = EMPTY_LIST(awaited);
static struct list sleepers = EMPTY_LIST(sleepers);
static int held_count;

#define for_each_lock(each, list) list_for_each (struct file_lock, each, list, link)

const struct file_lock *locks_find_conflict(const struct file_lock *wanted)
{
    for_each_lock (lock, &held) {
        bool overlaps =
            lock->node == wanted->node && lock->start < wanted->end && wanted->start < lock->end;
        bool excludes =
            wanted->type == F_WRLCK || (wanted->type == F_RDLCK && lock->type == F_WRLCK);
        if (overlaps && excludes && lock->owner != wanted->owner)
            return lock;
    }
    return NULL;
}

/* Follows "waits for a lock of" from WANTED, to see whether it comes back to its own process. */
static bool would_deadlock(const struct file_lock *wanted)
{
    enum { CHAIN_MAX = 16 };
    const struct file_lock *request = wanted, *obstacle;
    for (int i = 0; i < CHAIN_MAX && request && (obstacle = locks_find_conflict(request)); i++) {
        if (obstacle->owner == wanted->owner)
            return true;
        request = NULL;
        for_each_lock (other, &awaited)
            if (other->owner == obstacle->owner)
                request = other;
    }
    return false;
}

static int await_turn(struct file_lock *wanted, bool may_wait)
{
    int error = 0;
    while (!error && locks_find_conflict(wanted)) {
        if (!may_wait || would_deadlock(wanted))
            return may_wait ? -EDEADLK : -EAGAIN;
        list_push_back(&awaited, &wanted->link);
        error = sleep_interruptibly(&sleepers);
        list_remove(&wanted->link);
    }
    return error;
}

/* Fills in *SPARE, and takes it from the caller. */
static void hold(struct file_lock **spare, struct file_lock lock)
{
    **spare = lock;
    list_push_back(&held, &(*spare)->link);
    held_count++;
    *spare = NULL;
}

/* Takes WANTED's range out of its owner's locks.  WANTED swallows those of its own type that it
 * touches.  One that sticks out at both ends is split, which needs *SPARE. */
static void clear_range(struct file_lock *wanted, struct file_lock **spare)
{
    for (struct list *link = held.next; link != &held;) {
        struct file_lock *lock = CONTAINER(link, struct file_lock, link), upper = *lock;
        link = link->next;
        if (lock->node != wanted->node || lock->owner != wanted->owner ||
            lock->end < wanted->start || wanted->end < lock->start)
            continue;
        if (lock->type == wanted->type) {
            wanted->start = min(wanted->start, lock->start);
            wanted->end = max(wanted->end, lock->end);
        }
        upper.start = wanted->end;
        if (lock->start < wanted->start) {
            lock->end = wanted->start;
            if (upper.start < upper.end)
                hold(spare, upper);
        } else if (upper.start < upper.end) {
            lock->start = upper.start;
        } else {
            list_remove(&lock->link);
            held_count--;
            kfree(lock);
        }
    }
    wake_all(&sleepers);
}

int locks_set(struct file_lock *wanted, bool may_wait)
{
    /* Allocating may sleep, so it comes before any looking. */
    struct file_lock *whole = kmalloc(sizeof *whole), *part = kmalloc(sizeof *part);
    int error = whole && part ? await_turn(wanted, may_wait) : -ENOLCK;
    /* Unlocking can split a lock too, so it is allowed some more. */
    if (!error && held_count >= (wanted->type == F_UNLCK ? 2 * LOCKS_MAX : LOCKS_MAX))
        error = -ENOLCK;
    if (!error)
        clear_range(wanted, &part);
    if (!error && wanted->type != F_UNLCK)
        hold(&whole, *wanted);
    kfree(whole);
    kfree(part);
    return error;
}

void locks_release(const struct node *node, const struct descriptors *owner)
{
    struct file_lock all = {node, owner, .type = F_UNLCK, .end = LOCK_TO_END}, *no_spare = NULL;
    if (held_count > 0)
        clear_range(&all, &no_spare);
}
