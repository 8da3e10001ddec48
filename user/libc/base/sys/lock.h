/* The locks that newlib takes around the heap, each stream, and the rest.  See locks.c. */
#pragma once

#include <_ansi.h>

typedef struct {
    int __word, __depth;
} _LOCK_T, _LOCK_RECURSIVE_T;

void __quire_lock_init(_LOCK_T *lock);
void __quire_lock(_LOCK_T *lock);
int __quire_try_lock(_LOCK_T *lock); /* 0 if it was taken */
void __quire_unlock(_LOCK_T *lock);

#define __LOCK_INIT(class, lock) class _LOCK_T lock = {0, 0};
#define __lock_init(lock)        __quire_lock_init(&(lock))
#define __lock_close(lock)       ((void)0)
#define __lock_acquire(lock)     (__quire_has_threads ? __quire_lock(&(lock)) : (void)0)
#define __lock_try_acquire(lock) __quire_try_lock(&(lock))
#define __lock_release(lock)     (__quire_has_threads ? __quire_unlock(&(lock)) : (void)0)

/* Every lock may be taken again by its holder. */
#define __LOCK_INIT_RECURSIVE        __LOCK_INIT
#define __lock_init_recursive        __lock_init
#define __lock_close_recursive       __lock_close
#define __lock_acquire_recursive     __lock_acquire
#define __lock_try_acquire_recursive __lock_try_acquire
#define __lock_release_recursive     __lock_release
