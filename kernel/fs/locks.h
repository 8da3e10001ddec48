/* The locks of fcntl(): advisory, on ranges of a file's bytes, and owned by a process.
 *
 * Any number of processes may read-lock a byte, or one may write-lock it.  A process's own locks
 * never overlap: a new one replaces what it covers.  As POSIX demands, a process loses them all
 * when it closes any descriptor for the file. */
#pragma once

#include "kernel/fs/node.h"

struct descriptors;

struct file_lock {
    const struct node *node;
    const struct descriptors *owner; /* each process has one such table */
    int pid, type;                   /* F_RDLCK, F_WRLCK or, in a request, F_UNLCK */
    uint32_t start, end;
    struct list link;
};

#define LOCK_TO_END 0x80000000u

/* Another's lock that stands in the way of WANTED, or NULL. */
const struct file_lock *locks_find_conflict(const struct file_lock *wanted);

/* Gives -EAGAIN, or if it MAY_WAIT -EDEADLK or -ERESTART; and -ENOLCK.  May sleep. */
int locks_set(struct file_lock *wanted, bool may_wait);

void locks_release(const struct node *node, const struct descriptors *owner);
