/* Mutexes, and the condition variables that go with them. */
#define __QUIRE_INLINE /* so that the functions of <sys/_mutex_inline.h> are defined here */

#include "user/libc/cancel.h"
#include "user/libc/threads/thread.h"

#include <limits.h>

/* ---- Mutexes: a lock word, owned by a thread's id.  DEPTH counts a recursive one's repeats. ----
 */

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    *mutex = (pthread_mutex_t){.__type = attributes ? attributes->__type : PTHREAD_MUTEX_DEFAULT};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return atomic_get(&mutex->__word) ? EBUSY : 0;
}

static bool is_mine(const pthread_mutex_t *mutex)
{
    return word_owner(&mutex->__word) == own_id();
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    if (word_try_lock(&mutex->__word, own_id()))
        return 0;
    if (mutex->__type != PTHREAD_MUTEX_RECURSIVE || !is_mine(mutex))
        return EBUSY;
    if (mutex->__depth == INT_MAX)
        return EAGAIN;
    mutex->__depth++;
    return 0;
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *until)
{
    int error = pthread_mutex_trylock(mutex);
    if (error != EBUSY)
        return error;
    if (mutex->__type == PTHREAD_MUTEX_ERRORCHECK && is_mine(mutex))
        return EDEADLK;
    return __quire_word_lock(&mutex->__word, own_id(), DEADLINE_AT(until));
}

/* pthread_mutex_lock() and pthread_mutex_unlock() come here when their short way fails.  Under
 * schedule=SEED it always does, since each lock and unlock must then enter the kernel. */
_Thread_local int __quire_usual_word;

__attribute__((noinline)) int __quire_lock_with_care(pthread_mutex_t *mutex)
{
    if (__quire_has_no_seed)
        __quire_usual_word = own_id() * 2;
    return pthread_mutex_timedlock(mutex, NULL);
}

__attribute__((noinline)) int __quire_unlock_with_care(pthread_mutex_t *mutex)
{
    if (mutex->__type != PTHREAD_MUTEX_NORMAL && !is_mine(mutex))
        return EPERM;
    if (mutex->__depth > 0)
        mutex->__depth--;
    else
        __quire_word_unlock(&mutex->__word);
    return 0;
}

/* ---- Condition variables ----
 *
 * Each signal adds one to SEQUENCE.  A waiter notes it while it still holds the mutex, and sleeps
 * only if it is unchanged.  So a signal between the unlocking and the sleep is not lost. */

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    *condition = (pthread_cond_t){.__is_monotonic = attributes && attributes->__is_monotonic};
    return 0;
}

static int wake(pthread_cond_t *condition, int count)
{
    if (atomic_get(&condition->__waiters) > 0) {
        atomic_add(&condition->__sequence, 1);
        __quire_futex_wake(&condition->__sequence, count);
    }
    return 0;
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    return wake(condition, 1);
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    return wake(condition, INT_MAX);
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *until)
{
    struct deadline deadline = CANCEL_POINT_UNTIL(until);
    if (condition->__is_monotonic)
        deadline.clock = CLOCK_MONOTONIC;
    test_cancel();
    atomic_add(&condition->__waiters, 1);
    int sequence = atomic_get(&condition->__sequence);
    int refusal = pthread_mutex_unlock(mutex), error = refusal;
    while (!error && atomic_get(&condition->__sequence) == sequence)
        if ((error = __quire_futex_wait(&condition->__sequence, sequence, deadline)) == EINTR)
            error = 0;
    atomic_add(&condition->__waiters, -1);
    if (!refusal)
        pthread_mutex_lock(mutex);
    end_if_cancelled(-error); /* its cleanup handlers run with the mutex held */
    return error;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return pthread_cond_timedwait(condition, mutex, NULL);
}

/* Those who were woken may not have run yet, and will look at it once more. */
int pthread_cond_destroy(pthread_cond_t *condition)
{
    while (atomic_get(&condition->__waiters) > 0) {
        pthread_cond_broadcast(condition);
        sched_yield();
    }
    return 0;
}
