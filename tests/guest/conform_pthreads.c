/* Threads as the C library makes them: their lives, their own variables, and what they share. */
#define _GNU_SOURCE
#include "threaded.h"

#include <limits.h>
#include <threads.h>

static sem_t go, done;

WORKER(give_back)
{
    return argument;
}

WORKER(await_go)
{
    CHECK(sem_wait(&go) == 0);
    return (void *)pthread_self();
}

CASE(joining)
{
    CHECK(sem_init(&go, 0, 0) == 0 && crowd(give_back) == CROWD * (CROWD - 1) / 2);
    pthread_t thread = start(await_go, NULL);
    CHECK(!pthread_equal(thread, pthread_self()) && pthread_join(pthread_self(), NULL) == EDEADLK);
    let_others_sleep();
    CHECK(sem_post(&go) == 0 && pthread_equal(join(thread), thread));
    thread = start(await_go, NULL);
    CHECK(pthread_detach(thread) == 0 && pthread_join(thread, NULL) == EINVAL);
}

WORKER(say_done)
{
    CHECK(sem_post(&done) == 0);
    return NULL;
}

/* Their stacks are 8 MiB each, so the address space would be full after 384. */
CASE(stacks_are_given_back)
{
    pthread_attr_t detached;
    pthread_t thread;
    CHECK(sem_init(&done, 0, 0) == 0 && pthread_attr_init(&detached) == 0);
    CHECK(pthread_attr_setdetachstate(&detached, PTHREAD_CREATE_DETACHED) == 0);
    for (int i = 0; i < 400; i++) {
        join(start(give_back, NULL));
        CHECK(pthread_create(&thread, &detached, say_done, NULL) == 0 && sem_wait(&done) == 0);
        thread = start(say_done, NULL);
        CHECK(sem_wait(&done) == 0 && pthread_detach(thread) == 0);
    }
}

WORKER(inspect_stack)
{
    pthread_attr_t attributes;
    char *lowest, here __attribute__((aligned(16)));
    size_t size;
    CHECK(pthread_getattr_np(pthread_self(), &attributes) == 0);
    CHECK(pthread_attr_getstack(&attributes, (void **)&lowest, &size) == 0 && size >= MIB);
    CHECK(&here > lowest + MIB - 4 * PAGE && &here < lowest + size &&
          (uintptr_t)opaque(&here) % 16 == 0);
    if (argument)
        return lowest;
    CHECK(resident_pages(lowest, MIB / PAGE) < 8 && is_mapped(lowest - PAGE));
    fill(lowest, 200, 1);
    squeeze();
    CHECK(holds(lowest, 200, 1));
    DIES(SIGSEGV, peek(lowest - 1));
    return NULL;
}

CASE(stacks)
{
    pthread_attr_t attributes;
    pthread_t thread;
    char *own = map_private(MIB / PAGE);
    CHECK(pthread_attr_init(&attributes) == 0 &&
          pthread_attr_setstacksize(&attributes, 100) == EINVAL);
    CHECK(pthread_attr_setstacksize(&attributes, 0xFFFFF000) == 0 &&
          pthread_create(&thread, &attributes, give_back, NULL) != 0);
    CHECK(pthread_attr_setstacksize(&attributes, MIB) == 0);
    CHECK(pthread_create(&thread, &attributes, inspect_stack, NULL) == 0 && join(thread) == 0);
    CHECK(pthread_attr_setstack(&attributes, own, MIB) == 0);
    CHECK(pthread_create(&thread, &attributes, inspect_stack, own) == 0 &&
          join(thread) == (intptr_t)own && is_mapped(own));
}

/* ---- Each thread's own ---- */

static _Thread_local int initialised = 42;
static _Thread_local char zeros[3 * 4096] __attribute__((aligned(256)));

WORKER(use_own_variables)
{
    int number = (intptr_t)argument;
    CHECK(initialised == 42 && is_zero(zeros, sizeof zeros) && (uintptr_t)opaque(zeros) % 256 == 0);
    initialised = errno = number;
    fill(zeros, 3, number);
    for (int i = 0; i < 20; i++)
        sched_yield();
    CHECK(*(int *)opaque(&initialised) == number && errno == number && holds(zeros, 3, number));
    FAILS(close(-1), EBADF);
    return NULL;
}

CASE(thread_local_variables)
{
    initialised = 7;
    fill(zeros, 3, 9);
    crowd(use_own_variables), crowd(use_own_variables);
    errno = EDOM;
    join(start(use_own_variables, NULL));
    CHECK(errno == EDOM && initialised == 7 && holds(zeros, 3, 9));
    IN_CHILD(CHECK(initialised == 7));
}

static pthread_key_t key;
static char history[8];

static void note(void *letter)
{
    strcat(history, letter);
    if (*(char *)letter == 'k')
        CHECK(!pthread_getspecific(key) && pthread_setspecific(key, "l") == 0);
}

WORKER(leave_early)
{
    CHECK(!pthread_getspecific(key) && pthread_setspecific(key, "k") == 0);
    pthread_cleanup_push(note, "c");
    pthread_cleanup_push(note, "a");
    pthread_cleanup_pop(1);
    pthread_cleanup_push(note, "x");
    pthread_cleanup_pop(0);
    pthread_cleanup_push(note, "b");
    pthread_exit((void *)5);
    pthread_cleanup_pop(0);
    pthread_cleanup_pop(0);
}

CASE(keys_and_cleaning_up)
{
    CHECK(pthread_key_create(&key, note) == 0 && pthread_setspecific(key, "m") == 0);
    CHECK(join(start(leave_early, NULL)) == 5 && strcmp(history, "abckl") == 0);
    CHECK(*(char *)pthread_getspecific(key) == 'm' && pthread_key_delete(key) == 0);
    int count = 0;
    for (; pthread_key_create(&key, NULL) == 0; count++)
        CHECK(!pthread_getspecific(key));
    CHECK(count == PTHREAD_KEYS_MAX);
}

/* ---- The heap and the streams ---- */

WORKER(churn_heap)
{
    unsigned seed = (intptr_t)argument, *blocks[16] = {0};
    for (int i = 0; i < 30000; i++) {
        unsigned **block = &blocks[rand_r(&seed) % 16], words = 2 + rand_r(&seed) % 500;
        CHECK(!*block || (*block)[**block] == (uintptr_t)block);
        free(*block);
        CHECK((*block = malloc(words * sizeof **block)));
        (*block)[ **block = words - 1] = (uintptr_t)block;
    }
    return NULL;
}

CASE(malloc_is_safe)
{
    crowd(churn_heap);
}

static FILE *stream;

/* A stream's own write function runs inside its lock, and so makes the others try it. */
static ssize_t write_slowly(void *fd, const char *data, size_t size)
{
    sched_yield();
    return write((intptr_t)fd, data, size);
}

WORKER(write_lines)
{
    int number = (intptr_t)argument;
    for (int i = 0; i < 200; i += 2) {
        fprintf(stream, "%d %d %.1f\n", number, i, i / 2.0);
        flockfile(stream);
        CHECK(ftrylockfile(stream) == 0 && fprintf(stream, "%d %d ", number, i + 1) > 0);
        funlockfile(stream);
        sched_yield();
        fprintf(stream, "%.1f\n", (i + 1) / 2.0);
        funlockfile(stream);
    }
    return NULL;
}

CASE(stdio_is_safe)
{
    int fd = scratch_file(0, 0), next[CROWD] = {0}, number, i, lines = 0;
    stream = fopencookie((void *)(intptr_t)fd, "w", (cookie_io_functions_t){.write = write_slowly});
    CHECK(setvbuf(stream, NULL, _IOLBF, 128) == 0);
    crowd(write_lines);
    CHECK(fclose(stream) == 0 && lseek(fd, 0, SEEK_SET) == 0 && (stream = fdopen(fd, "r")));
    for (double half; fscanf(stream, "%d %d %lf", &number, &i, &half) == 3; lines++)
        CHECK(i == next[number]++ && half == i / 2.0);
    CHECK(lines == CROWD * 200);
}

WORKER(try_stream)
{
    return (void *)(intptr_t)(ftrylockfile(stream) != 0);
}

WORKER(draw)
{
    return (void *)(intptr_t)rand();
}

CASE(what_came_before_the_first_thread)
{
    flockfile(stream = tmpfile());
    srand(5);
    int first = rand(), second = rand();
    srand(5);
    CHECK(join(start(try_stream, NULL)) && join(start(draw, NULL)) == first && rand() == second);
}

/* ---- Ending, and fork() ---- */

WORKER(outlive_the_first)
{
    CHECK(join((pthread_t)argument) == 9);
    printf("last");
    return NULL;
}

WORKER(read_for_ever)
{
    return (void *)(intptr_t)getchar();
}

ROLE(first_thread_leaves)
{
    start(outlive_the_first, (void *)pthread_self());
    pthread_exit((void *)9);
}

ROLE(exit_beside_a_reader)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == 0);
    start(read_for_ever, NULL);
    let_others_sleep();
    printf("last");
}

CASE(the_end_flushes_the_streams)
{
    for (int i = 0; i < 2; i++) {
        char text[8] = "", *role = i ? "exit_beside_a_reader" : "first_thread_leaves";
        int fd = scratch_file(0, 0);
        IN_CHILD(dup2(fd, STDOUT_FILENO); CHECK(execl(self, self, "--role", role, NULL) == 0));
        CHECK(pread(fd, text, 7, 0) == 4 && strcmp(text, "last") == 0);
    }
}

WORKER(hold_stream)
{
    flockfile(stream);
    CHECK(sem_post(&done) == 0);
    for (;;)
        churn_heap(NULL);
}

static void prepare(void)
{
    note("p");
}

static void in_parent(void)
{
    note("a");
}

static void in_child(void)
{
    note("c");
}

WORKER(fork_often)
{
    for (int i = 0; i < 10; i++) {
        history[0] = '\0';
        IN_CHILD(CHECK(strcmp(history, "ppc") == 0 && malloc(100000) && fputs("a", stream) >= 0);
                 CHECK(join(start(give_back, history)) == (intptr_t)history);
                 CHECK(pthread_kill(pthread_self(), 0) == 0); pthread_exit(NULL));
        CHECK(strcmp(history, "ppa") == 0);
    }
    return NULL;
}

CASE(fork_beside_busy_threads)
{
    CHECK(sem_init(&done, 0, 0) == 0 && (stream = tmpfile()));
    CHECK(pthread_atfork(prepare, in_parent, NULL) == 0 &&
          pthread_atfork(prepare, NULL, in_child) == 0);
    start(hold_stream, NULL);
    CHECK(sem_wait(&done) == 0);
    join(start(fork_often, NULL));
}

static _Thread_local volatile sig_atomic_t caught;

static void count_signal(int number)
{
    caught += number;
}

WORKER(take_signals)
{
    sigset_t mask;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, SIGUSR1));
    CHECK(raise(SIGUSR2) == 0 && caught == SIGUSR2 && sigemptyset(&mask) == 0);
    FAILS(sigsuspend(&mask), EINTR);
    return (void *)(intptr_t)caught;
}

CASE(signals_for_one_thread)
{
    sigset_t mask;
    signal(SIGUSR1, count_signal), signal(SIGUSR2, count_signal);
    CHECK(sigemptyset(&mask) == 0 && sigaddset(&mask, SIGUSR1) == 0 &&
          pthread_sigmask(SIG_BLOCK, &mask, NULL) == 0);
    pthread_t thread = start(take_signals, NULL);
    CHECK(pthread_sigmask(SIG_UNBLOCK, &mask, NULL) == 0 && pthread_kill(thread, 999) == EINVAL);
    CHECK(pthread_kill(thread, SIGUSR1) == 0 && join(thread) == SIGUSR1 + SIGUSR2 && caught == 0);
}

WORKER(await_signal)
{
    int number;
    CHECK(sigwait(argument, &number) == 0);
    return (void *)(intptr_t)number;
}

CASE(a_thread_that_waits_for_signals)
{
    sigset_t mask;
    siginfo_t info;
    CHECK(sigemptyset(&mask) == 0 && sigaddset(&mask, SIGTERM) == 0 &&
          pthread_sigmask(SIG_BLOCK, &mask, NULL) == 0);
    pthread_t thread = start(await_signal, &mask);
    let_others_sleep();
    CHECK(kill(getpid(), SIGTERM) == 0 && join(thread) == SIGTERM);
    FAILS(sigtimedwait(&mask, &info, &(struct timespec){0, 1000}), EAGAIN);
    CHECK(kill(getpid(), SIGTERM) == 0 && sigwaitinfo(&mask, &info) == SIGTERM &&
          info.si_pid == getpid());
}

/* ---- C11 ---- */

static mtx_t mutex;
static cnd_t changed;
static tss_t own;
static int turn, calls;

static void count_call(void)
{
    thrd_yield();
    calls++;
}

static int take_turn(void *argument)
{
    static once_flag once = ONCE_FLAG_INIT;
    call_once(&once, count_call);
    CHECK(calls == 1 && tss_set(own, argument) == thrd_success && mtx_lock(&mutex) == thrd_success);
    while (turn != (intptr_t)tss_get(own))
        CHECK(cnd_wait(&changed, &mutex) == thrd_success);
    int mine = turn++;
    CHECK(cnd_broadcast(&changed) == thrd_success && mtx_unlock(&mutex) == thrd_success);
    if (mine % 2)
        thrd_exit(-mine);
    return -mine;
}

CASE(c11_threads)
{
    thrd_t threads[CROWD];
    CHECK(mtx_init(&mutex, mtx_timed) == thrd_success && cnd_init(&changed) == thrd_success &&
          tss_create(&own, NULL) == thrd_success);
    for (intptr_t i = CROWD - 1; i >= 0; i--)
        CHECK(thrd_create(&threads[i], take_turn, (void *)i) == thrd_success);
    for (int i = 0, result; i < CROWD; i++)
        CHECK(thrd_join(threads[i], &result) == thrd_success && result == -i);
    CHECK(mtx_lock(&mutex) == thrd_success && mtx_trylock(&mutex) == thrd_busy);
    CHECK(cnd_timedwait(&changed, &mutex, soon(CLOCK_REALTIME)) == thrd_timedout);
    CHECK(thrd_sleep(&(struct timespec){0, 1000}, NULL) == 0 &&
          thrd_equal(thrd_current(), thrd_current()));
}
