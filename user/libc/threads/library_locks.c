/* The locks that newlib takes: see base/sys/lock.h.  Their holder may take them again. */
#include "user/libc/threads/library_locks.h"

#include "user/libc/threads/futex.h"

#include <stdio.h>

static int last_abandoned, survivor; /* owners, at the last fork() */

static int as_owner(void)
{
    return 1 + (__quire_has_threads ? __quire_own_serial() : 0);
}

void __quire_abandon_locks(int last_serial)
{
    last_abandoned = 1 + last_serial;
    survivor = as_owner();
}

void __quire_lock_init(_LOCK_T *lock)
{
    *lock = (_LOCK_T){0, 0};
}

int __quire_try_lock(_LOCK_T *lock)
{
    int word = atomic_get(&lock->__word), owner = word / 2, me = as_owner();
    if (owner == me) {
        lock->__depth++;
        return 0;
    }
    bool is_free = owner == 0 || (owner <= last_abandoned && owner != survivor);
    if (!is_free || !atomic_replace(&lock->__word, word, me * 2))
        return -1;
    lock->__depth = 0;
    return 0;
}

void __quire_lock(_LOCK_T *lock)
{
    if (__quire_try_lock(lock) != 0)
        __quire_word_lock(&lock->__word, as_owner(), NO_DEADLINE);
}

/* A lock that was asked for before the first pthread_create() was never really taken. */
void __quire_unlock(_LOCK_T *lock)
{
    if (word_owner(&lock->__word) != as_owner())
        return;
    if (lock->__depth > 0)
        lock->__depth--;
    else
        __quire_word_unlock(&lock->__word);
}

/* A reader may wait for ever, so exit() does not wait for it, and takes its stream for closed. */
void __quire_lock_stream(FILE *stream)
{
    if (__quire_try_lock(&stream->_lock) == 0)
        return;
    if (__quire_is_exiting && !(stream->_flags & __SWR))
        stream->_flags = 0;
    else
        __quire_lock(&stream->_lock);
}
