/* Waiting for a word of memory to change, and the simplest lock that can be built on that.
 *
 * Every lock here lives in the program's own memory, and is taken and released by one atomic
 * instruction.  The kernel is called only to sleep, and to wake a sleeper: see
 * kernel/abi/thread.h.  These functions return an error number, and leave errno alone. */
#pragma once

#include <pthread.h> /* for __quire_offered */
#include <stdbool.h>
#include <time.h>

#define atomic_get(place)         __atomic_load_n(place, __ATOMIC_SEQ_CST)
#define atomic_swap(place, value) __atomic_exchange_n(place, value, __ATOMIC_SEQ_CST)
#define atomic_add(place, change) __atomic_add_fetch(place, change, __ATOMIC_SEQ_CST)

/* Stores VALUE, provided that EXPECTED is still there.  Says whether it was. */
#define atomic_replace(place, expected, value) __sync_bool_compare_and_swap(place, expected, value)

struct deadline {
    const struct timespec *time; /* NULL for never */
    clockid_t clock;
    bool is_cancel_point; /* pthread_cancel() ends the wait too, with ECANCELED: see cancel.h */
};

#define NO_DEADLINE              DEADLINE_AT(NULL)
#define DEADLINE_AT(time)        ((struct deadline){time, CLOCK_REALTIME, false})
#define CANCEL_POINT_UNTIL(time) ((struct deadline){time, CLOCK_REALTIME, true})

/* Sleeps, if *WORD is EXPECTED.  Gives ETIMEDOUT, EINTR, EINVAL for a bad time, or else 0.
 * Whatever it gives, the word may or may not have changed: look again. */
int __quire_futex_wait(int *word, int expected, struct deadline deadline);
void __quire_futex_wake(int *word, int count);

/* A woken thread does not run at once.  So a thread that releases a lock and soon takes it again
 * could win every time, and the sleeper would starve.  To prevent that, a lock's sleeper is woken
 * by an offer.  Whoever next wants that lock, before the sleeper has run, gives up the CPU first.
 */
void __quire_futex_offer(int *word);
void __quire_give_way(void);

/* Under schedule=SEED, threads take turns only in the kernel.  So each lock and unlock then makes
 * a system call, at which the seed may switch.  Otherwise only the first one does, to find out. */
void __quire_may_switch(void);
extern bool __quire_has_no_seed;

static inline void may_switch(void)
{
    if (!__quire_has_no_seed)
        __quire_may_switch();
}

static inline void respect_offer(const int *word)
{
    may_switch();
    if (__quire_offered == word)
        __quire_give_way();
}

/* A lock is a word: 0 if it is free, or else its owner's number, doubled, plus SLEEPERS if
 * anyone may need waking.  OWNER is above 0.  Signals do not end the wait. */
enum { SLEEPERS = 1, ANYONE = 1 };

int __quire_word_lock(int *word, int owner, struct deadline deadline);

static inline void __quire_word_unlock(int *word)
{
    if (atomic_swap(word, 0) & SLEEPERS)
        __quire_futex_offer(word);
    may_switch();
}

static inline bool word_try_lock(int *word, int owner)
{
    respect_offer(word);
    return atomic_replace(word, 0, owner * 2);
}

static inline int word_owner(const int *word)
{
    return atomic_get(word) / 2;
}

/* For a lock whose owner does not matter. */
static inline void word_lock(int *word)
{
    __quire_word_lock(word, ANYONE, NO_DEADLINE);
}
