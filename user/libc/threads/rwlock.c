/* Read-write locks.  As on Linux, a reader never waits for a writer that is only waiting. */
#include "user/libc/threads/thread.h"

#include <limits.h>

/* The word holds SLEEPERS, and either WRITER or one READER for each reader. */
enum { WRITER = 2, READER = 4 };

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    *lock = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    (void)lock;
    return 0;
}

static bool keeps_out(int word, int role)
{
    return role == WRITER ? word != 0 : word & WRITER;
}

static int try_to_enter(pthread_rwlock_t *lock, int role)
{
    int word;
    do {
        word = atomic_get(&lock->__word);
        if (keeps_out(word, role))
            return EBUSY;
        if (word > INT_MAX - role)
            return EAGAIN;
    } while (!atomic_replace(&lock->__word, word, word + role));
    if (role == WRITER)
        lock->__writer = own_id();
    return 0;
}

static int enter(pthread_rwlock_t *lock, int role, const struct timespec *until)
{
    int error;
    while ((error = try_to_enter(lock, role)) == EBUSY) {
        if (lock->__writer == own_id())
            return EDEADLK;
        int word = atomic_get(&lock->__word);
        if (keeps_out(word, role) && atomic_replace(&lock->__word, word, word | SLEEPERS))
            error = __quire_futex_wait(&lock->__word, word | SLEEPERS, DEADLINE_AT(until));
        if (error == ETIMEDOUT || error == EINVAL)
            break;
    }
    return error;
}

/* The last to leave wakes everyone, and they sort it out among themselves. */
int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    int word, rest;
    lock->__writer = 0;
    do {
        word = atomic_get(&lock->__word);
        if (word == 0)
            return EPERM;
        rest = word >= 2 * READER ? word - READER : 0;
    } while (!atomic_replace(&lock->__word, word, rest));
    if (rest == 0 && word & SLEEPERS)
        __quire_futex_wake(&lock->__word, INT_MAX);
    return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return enter(lock, READER, NULL);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return try_to_enter(lock, READER);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *until)
{
    return enter(lock, READER, until);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return enter(lock, WRITER, NULL);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return try_to_enter(lock, WRITER);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *until)
{
    return enter(lock, WRITER, until);
}
