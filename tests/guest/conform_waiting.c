/* Mutexes, condition variables, read-write locks, barriers and semaphores. */
#include "threaded.h"

#include <limits.h>

enum { ROUNDS = 100 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static volatile int total;

/* Loses counts, unless it is called by one at a time. */
static void add_slowly(volatile int *count)
{
    int before = *count;
    sched_yield();
    *count = before + 1;
}

/* ---- Mutexes and condition variables ---- */

static pthread_spinlock_t spin;

WORKER(count_under_locks)
{
    static volatile int spun;
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(pthread_mutex_lock(&mutex) == 0);
        add_slowly(&total);
        CHECK(pthread_mutex_unlock(&mutex) == 0);
    }
    CHECK(pthread_spin_lock(&spin) == 0 && pthread_spin_trylock(&spin) == EBUSY);
    add_slowly(&spun);
    intptr_t place = spun;
    CHECK(pthread_spin_unlock(&spin) == 0);
    return (void *)place;
}

CASE(mutexes_exclude)
{
    CHECK(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE) == 0);
    CHECK(crowd(count_under_locks) == CROWD * (CROWD + 1) / 2 && total == CROWD * ROUNDS);
}

WORKER(meet_a_held_mutex)
{
    const struct timespec *until = soon(CLOCK_REALTIME);
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY && pthread_mutex_unlock(&mutex) == EPERM);
    CHECK(pthread_mutex_timedlock(&mutex, until) == ETIMEDOUT && has_passed(CLOCK_REALTIME, until));
    CHECK(pthread_mutex_timedlock(&mutex, &(struct timespec){0, -1}) == EINVAL);
    CHECK(pthread_cond_wait(&changed, &mutex) == EPERM);
    return NULL;
}

CASE(kinds_of_mutex)
{
    pthread_mutexattr_t attributes;
    CHECK(pthread_mutexattr_init(&attributes) == 0 &&
          pthread_mutexattr_settype(&attributes, 99) == EINVAL);
    for (int recursive = 0; recursive < 2; recursive++) {
        int type = recursive ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_ERRORCHECK;
        CHECK(pthread_mutexattr_settype(&attributes, type) == 0 &&
              pthread_mutex_init(&mutex, &attributes) == 0);
        CHECK(pthread_mutex_lock(&mutex) == 0 &&
              pthread_mutex_lock(&mutex) == (recursive ? 0 : EDEADLK));
        CHECK(!recursive || pthread_mutex_unlock(&mutex) == 0);
        join(start(meet_a_held_mutex, NULL));
        CHECK(pthread_mutex_destroy(&mutex) == EBUSY && pthread_mutex_unlock(&mutex) == 0);
        CHECK(pthread_mutex_unlock(&mutex) == EPERM && pthread_mutex_destroy(&mutex) == 0);
    }
}

/* Half produce and half consume, through a buffer of one.  A lost signal would stop them all. */
WORKER(produce_or_consume)
{
    static pthread_cond_t ready[2] = {PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};
    static int item;
    intptr_t sum = 0, consumes = (intptr_t)argument % 2;
    for (int i = 1; i <= ROUNDS; i++) {
        CHECK(pthread_mutex_lock(&mutex) == 0);
        while ((item != 0) != consumes)
            CHECK(pthread_cond_wait(&ready[consumes], &mutex) == 0);
        sum += item;
        item = consumes ? 0 : i;
        CHECK(pthread_mutex_unlock(&mutex) == 0 && pthread_cond_signal(&ready[!consumes]) == 0);
    }
    return (void *)sum;
}

CASE(a_bounded_buffer)
{
    CHECK(crowd(produce_or_consume) == CROWD / 2 * ROUNDS * (ROUNDS + 1) / 2);
}

static pthread_cond_t *doomed;

WORKER(wait_or_destroy)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    if (++total == CROWD)
        CHECK(pthread_cond_broadcast(doomed) == 0 && pthread_cond_destroy(doomed) == 0 &&
              munmap(doomed, PAGE) == 0);
    while (total < CROWD)
        CHECK(pthread_cond_wait(doomed, &mutex) == 0);
    CHECK(pthread_mutex_unlock(&mutex) == 0);
    return NULL;
}

CASE(a_condition_may_go_after_its_broadcast)
{
    CHECK(pthread_cond_init(doomed = (pthread_cond_t *)map_private(1), NULL) == 0);
    crowd(wait_or_destroy);
}

CASE(conditions_time_out)
{
    pthread_condattr_t attributes;
    CHECK(pthread_condattr_init(&attributes) == 0 && pthread_mutex_lock(&mutex) == 0);
    for (int i = 0; i < 2; i++) {
        clockid_t clock = i ? CLOCK_MONOTONIC : CLOCK_REALTIME;
        CHECK(pthread_condattr_setclock(&attributes, clock) == 0 &&
              pthread_cond_init(&changed, &attributes) == 0);
        const struct timespec *until = soon(clock);
        CHECK(pthread_cond_signal(&changed) == 0 &&
              pthread_cond_timedwait(&changed, &mutex, until) == ETIMEDOUT);
        CHECK(has_passed(clock, until) && pthread_mutex_trylock(&mutex) == EBUSY &&
              pthread_cond_destroy(&changed) == 0);
    }
}

/* ---- Read-write locks and barriers ---- */

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_barrier_t barrier;

WORKER(read_and_write)
{
    CHECK(pthread_rwlock_rdlock(&rwlock) == 0);
    CHECK(pthread_rwlock_trywrlock(&rwlock) == EBUSY &&
          pthread_rwlock_timedwrlock(&rwlock, soon(CLOCK_REALTIME)) == ETIMEDOUT);
    pthread_barrier_wait(&barrier); /* all are reading at once */
    CHECK(pthread_rwlock_unlock(&rwlock) == 0);
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(pthread_rwlock_wrlock(&rwlock) == 0);
        CHECK(pthread_rwlock_rdlock(&rwlock) == EDEADLK &&
              pthread_rwlock_tryrdlock(&rwlock) == EBUSY);
        add_slowly(&total);
        CHECK(pthread_rwlock_unlock(&rwlock) == 0 && pthread_rwlock_rdlock(&rwlock) == 0);
        int seen = total;
        sched_yield();
        CHECK(total == seen && pthread_rwlock_unlock(&rwlock) == 0);
    }
    return NULL;
}

CASE(read_write_locks)
{
    CHECK(pthread_barrier_init(&barrier, NULL, CROWD) == 0 && crowd(read_and_write) == 0 &&
          total == CROWD * ROUNDS);
}

WORKER(keep_in_step)
{
    static volatile int reached[CROWD];
    intptr_t chosen = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        reached[(intptr_t)argument] = round;
        int result = pthread_barrier_wait(&barrier);
        chosen += result == PTHREAD_BARRIER_SERIAL_THREAD;
        for (int i = 0; i < CROWD; i++)
            CHECK(reached[i] == round || reached[i] == round + 1);
    }
    return (void *)chosen;
}

CASE(barriers)
{
    CHECK(pthread_barrier_init(&barrier, NULL, 0) == EINVAL &&
          pthread_barrier_init(&barrier, NULL, CROWD) == 0);
    CHECK(crowd(keep_in_step) == ROUNDS && pthread_barrier_destroy(&barrier) == 0);
}

CASE(locks_between_processes)
{
    struct {
        pthread_mutex_t mutex;
        pthread_barrier_t barrier;
        int count;
    } *shared = (void *)map_shared(1);
    pthread_mutexattr_t for_mutex;
    pthread_barrierattr_t for_barrier;
    CHECK(pthread_mutexattr_init(&for_mutex) == 0 && pthread_barrierattr_init(&for_barrier) == 0);
    CHECK(pthread_mutexattr_setpshared(&for_mutex, PTHREAD_PROCESS_SHARED) == 0);
    CHECK(pthread_mutexattr_settype(&for_mutex, PTHREAD_MUTEX_ERRORCHECK) == 0);
    CHECK(pthread_barrierattr_setpshared(&for_barrier, PTHREAD_PROCESS_SHARED) == 0);
    CHECK(pthread_mutex_init(&shared->mutex, &for_mutex) == 0 &&
          pthread_barrier_init(&shared->barrier, &for_barrier, 2) == 0);
    CHECK(pthread_mutex_lock(&shared->mutex) == 0 && pthread_mutex_unlock(&shared->mutex) == 0);
    pid_t child = fork();
    pthread_barrier_wait(&shared->barrier);
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(pthread_mutex_lock(&shared->mutex) == 0);
        add_slowly(&shared->count);
        CHECK(pthread_mutex_unlock(&shared->mutex) == 0);
    }
    CHECK(child == 0 || (outcome(child) == 0 && shared->count == 2 * ROUNDS));
}

/* A mutex may be taken in a short way once the thread has used one before, or by a real call. */
CASE(a_child_does_not_own_its_parents_mutex)
{
    int (*volatile lock)(pthread_mutex_t *) = pthread_mutex_lock;
    int (*volatile unlock)(pthread_mutex_t *) = pthread_mutex_unlock;
    pthread_mutex_t *shared = (void *)map_shared(1);
    pthread_mutexattr_t attributes;
    CHECK(pthread_mutexattr_init(&attributes) == 0 &&
          pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED) == 0 &&
          pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK) == 0 &&
          pthread_mutex_init(shared, &attributes) == 0);
    for (int i = 0; i < 3; i++) {
        CHECK(pthread_mutex_lock(shared) == 0 && lock(shared) == EDEADLK && unlock(shared) == 0);
        CHECK(lock(shared) == 0 && pthread_mutex_lock(shared) == EDEADLK &&
              pthread_mutex_unlock(shared) == 0);
    }
    CHECK(pthread_mutex_lock(shared) == 0);
    pid_t child = fork();
    if (child == 0) {
        CHECK(pthread_mutex_unlock(shared) == EPERM && unlock(shared) == EPERM);
        _exit(0);
    }
    CHECK(outcome(child) == 0 && pthread_mutex_unlock(shared) == 0);
}

/* ---- Semaphores ---- */

static int value_of(sem_t *semaphore)
{
    int value;
    CHECK(sem_getvalue(semaphore, &value) == 0);
    return value;
}

static sem_t alarmed;

static void post_at_third(int number)
{
    if (number == SIGALRM && ++total >= 3)
        sem_post(&alarmed);
}

static void ignore(int number)
{
    (void)number;
}

CASE(a_semaphore_alone)
{
    sem_t semaphore;
    FAILS(sem_init(&semaphore, 0, SEM_VALUE_MAX + 1u), EINVAL);
    CHECK(sem_init(&semaphore, 0, SEM_VALUE_MAX) == 0);
    FAILS(sem_post(&semaphore), EOVERFLOW);
    CHECK(sem_init(&semaphore, 0, 2) == 0 && sem_trywait(&semaphore) == 0 &&
          value_of(&semaphore) == 1);
    CHECK(sem_timedwait(&semaphore, &(struct timespec){0, 0}) == 0);
    FAILS(sem_trywait(&semaphore), EAGAIN);
    FAILS(sem_timedwait(&semaphore, &(struct timespec){0, 1000000000}), EINVAL);
    const struct timespec *until = soon(CLOCK_REALTIME);
    FAILS(sem_timedwait(&semaphore, until), ETIMEDOUT);
    CHECK(has_passed(CLOCK_REALTIME, until) && sem_init(&alarmed, 0, 0) == 0);

    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 10000}, {0, 10000}}, NULL) == 0);
    FAILS(sem_wait(&semaphore), EINTR);
    CHECK(sigaction(SIGALRM,
                    &(struct sigaction){.sa_handler = post_at_third, .sa_flags = SA_RESTART},
                    NULL) == 0);
    CHECK(sem_wait(&alarmed) == 0);
}

WORKER(wait_and_count)
{
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(sem_wait(&alarmed) == 0);
        add_slowly(&total);
        CHECK(sem_post(&alarmed) == 0);
    }
    return NULL;
}

CASE(semaphores_exclude)
{
    CHECK(sem_init(&alarmed, 0, 1) == 0 && crowd(wait_and_count) == 0 && total == CROWD * ROUNDS &&
          value_of(&alarmed) == 1);
}

WORKER(wait_once)
{
    return (void *)(intptr_t)sem_wait(argument);
}

CASE(a_waiter_whose_page_has_moved)
{
    sem_t *own = (sem_t *)map_private(1);
    CHECK(sem_init(own, 0, 0) == 0);
    pthread_t thread = start(wait_once, own);
    let_others_sleep();
    CHECK(madvise(own, PAGE, MADV_PAGEOUT) == 0);
    pid_t sharer = SPAWN(pause()); /* so the post must copy the page, too */
    CHECK(sem_post(own) == 0 && join(thread) == 0 && kill(sharer, SIGKILL) == 0 &&
          outcome(sharer) == -SIGKILL);
}

CASE(a_waiter_in_another_process)
{
    int fd = scratch_file(2, 0);
    for (int in_file = 0; in_file < 2; in_file++) {
        sem_t *here = (sem_t *)((in_file ? map(2, RW, MAP_SHARED, fd) : map_shared(2)) + PAGE);
        CHECK(sem_init(here, 1, 0) == 0);
        pid_t child =
            SPAWN(sem_t *there = in_file ? mmap(NULL, PAGE, RW, MAP_SHARED, fd, PAGE) : here;
                  CHECK(sem_wait(there) == 0));
        let_others_sleep();
        CHECK(sem_post(here) == 0 && outcome(child) == 0 && value_of(here) == 0);
    }
}

ROLE(wait_by_name)
{
    sem_t *semaphore = sem_open("/turnstile", 0);
    CHECK(semaphore != SEM_FAILED && sem_wait(semaphore) == 0 && sem_wait(semaphore) == 0);
}

CASE(named_semaphores)
{
    CHECK(sem_open("/turnstile", 0) == SEM_FAILED && errno == ENOENT);
    CHECK(sem_open("/turnstile", O_CREAT, 0600, SEM_VALUE_MAX + 1u) == SEM_FAILED &&
          errno == EINVAL);
    CHECK(sem_open("/", O_CREAT, 0600, 0) == SEM_FAILED && errno == EINVAL);
    sem_t *semaphore = sem_open("/turnstile", O_CREAT | O_EXCL, 0600, 1);
    CHECK(semaphore != SEM_FAILED && sem_open("/turnstile", O_CREAT, 0600, 9) == semaphore);
    CHECK(sem_open("/turnstile", O_CREAT | O_EXCL, 0600, 0) == SEM_FAILED && errno == EEXIST);
    CHECK(sem_close(semaphore) == 0 && value_of(semaphore) == 1);

    pid_t child = SPAWN(CHECK(execl(self, self, "--role", "wait_by_name", NULL) == 0));
    while (value_of(semaphore) > 0)
        usleep(1000);
    let_others_sleep();
    CHECK(sem_unlink("/turnstile") == 0 && sem_post(semaphore) == 0 && outcome(child) == 0);
    FAILS(sem_unlink("/turnstile"), ENOENT);
    sem_t *fresh = sem_open("/turnstile", O_CREAT, 0600, 7);
    CHECK(fresh != semaphore && value_of(fresh) == 7 && sem_unlink("/turnstile") == 0 &&
          sem_close(semaphore) == 0);
    FAILS(sem_close(semaphore), EINVAL);
}
