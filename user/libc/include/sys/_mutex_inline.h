/* The short way to lock and unlock a mutex that nobody else wants.
 *
 * One instruction does the work, and a call would cost more than that.  So an optimising compiler
 * copies these two functions into the program.  Any other build calls the library's copies, which
 * user/libc/threads/mutex.c makes from this same text. */
#pragma once

#include <sys/_pthreadtypes.h>

#if defined __GNUC__ && !defined __TINYC__

#ifndef __QUIRE_INLINE
#define __QUIRE_INLINE extern __inline__ __attribute__((__gnu_inline__))
#endif

/* The word of a mutex that this thread holds, and that nobody waits for.  While it is 0, the
 * thread must go the long way. */
extern __thread int __quire_usual_word;

/* The word of this process's open offer, or NULL: see user/libc/threads/futex.h. */
extern int *volatile __quire_offered;

int __quire_lock_with_care(pthread_mutex_t *__mutex);
int __quire_unlock_with_care(pthread_mutex_t *__mutex);

__QUIRE_INLINE int pthread_mutex_lock(pthread_mutex_t *__mutex)
{
    int __word = __quire_usual_word;
    if (__word && !__quire_offered && __sync_bool_compare_and_swap(&__mutex->__word, 0, __word))
        return 0;
    return __quire_lock_with_care(__mutex);
}

__QUIRE_INLINE int pthread_mutex_unlock(pthread_mutex_t *__mutex)
{
    int __word = __quire_usual_word;
    if (__word && !__mutex->__depth && __sync_bool_compare_and_swap(&__mutex->__word, __word, 0))
        return 0;
    return __quire_unlock_with_care(__mutex);
}

#endif
