/* Keys: variables of each thread's own that are made while the program runs. */
#include "user/libc/threads/thread.h"

#include <limits.h>

/* A key's generation is odd while it exists.  A value of an earlier generation counts as NULL,
 * so deleting a key need not visit the threads. */
static struct {
    unsigned generation;
    void (*destroy)(void *);
} keys[PTHREAD_KEYS_MAX];

static _Thread_local struct {
    unsigned generation;
    void *pointer;
} values[PTHREAD_KEYS_MAX];

static bool exists(pthread_key_t key)
{
    return key < PTHREAD_KEYS_MAX && keys[key].generation % 2 == 1;
}

int pthread_key_create(pthread_key_t *result, void (*destroy)(void *))
{
    for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
        unsigned generation = atomic_get(&keys[key].generation);
        if (generation % 2 == 0 &&
            atomic_replace(&keys[key].generation, generation, generation + 1)) {
            keys[key].destroy = destroy;
            *result = key;
            return 0;
        }
    }
    return EAGAIN;
}

int pthread_key_delete(pthread_key_t key)
{
    if (!exists(key))
        return EINVAL;
    atomic_add(&keys[key].generation, 1);
    return 0;
}

void *pthread_getspecific(pthread_key_t key)
{
    return exists(key) && values[key].generation == keys[key].generation ? values[key].pointer
                                                                         : NULL;
}

int pthread_setspecific(pthread_key_t key, const void *value)
{
    if (!exists(key))
        return EINVAL;
    values[key].generation = keys[key].generation;
    values[key].pointer = (void *)value;
    return 0;
}

/* A destructor may set values again, so there are several rounds. */
void __quire_destroy_values(void)
{
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
            void *value = pthread_getspecific(key);
            if (value && keys[key].destroy) {
                values[key].pointer = NULL;
                keys[key].destroy(value);
            }
        }
    }
}
