/* The life of a thread. */
#include "user/libc/cancel.h"
#include "user/libc/scheduling.h"
#include "user/libc/threads/library_locks.h"
#include "user/libc/threads/thread.h"
#include "user/libc/threads/tls.h"

#include <limits.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = 4096 };

_Thread_local struct thread __quire_self;

/* This lock also guards the next three. */
_LOCK_T __quire_threads_lock;
static int running = 1, last_serial;
static struct thread *ended; /* detached, and waiting for their mappings to be freed */

/* A program may assign to stdout, and that is for all its threads: see <stdio.h>. */
struct _reent *__quire_own_reent(void)
{
    struct _reent *own = __quire_self.reent;
    if (own != _impure_ptr) {
        own->_stdin = stdin;
        own->_stdout = stdout;
        own->_stderr = stderr;
    }
    return own;
}

int __quire_own_serial(void)
{
    return __quire_self.serial;
}

pthread_t pthread_self(void)
{
    own_id(); /* so that others can signal it */
    return __quire_self.name = (pthread_t)&__quire_self;
}

/* The memory of a thread that has been freed may be unmapped.  So the kernel is asked to compare
 * the name: a wait of no length times out only if the word can be read, and is as expected. */
struct thread *__quire_find_thread(pthread_t name)
{
    struct thread *thread = (struct thread *)name;
    bool exists = QUIET_CALL(futex_wait, &thread->name, name, &(uint64_t){0}) == -ETIMEDOUT;
    return exists && !__quire_was_left_behind(thread->serial) ? thread : NULL;
}

int pthread_equal(pthread_t a, pthread_t b)
{
    return a == b;
}

/* ---- Its memory ---- */

static uint64_t whole_pages(uint64_t size)
{
    return (size + PAGE - 1) / PAGE * PAGE;
}

/* Maps a stack and variables for a new thread, and returns the base of the variables, or NULL. */
static char *map_thread(pthread_attr_t wanted, struct thread **result)
{
    uint64_t guard = wanted.__stack ? 0 : whole_pages(wanted.__guard_size);
    uint64_t stack = wanted.__stack ? 0 : wanted.__stack_size;
    uint64_t size = whole_pages(guard + stack + __quire_tls_size());
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    char *mapping =
        size > SIZE_MAX ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;
    if (mprotect(mapping, guard, PROT_NONE) != 0) {
        munmap(mapping, size);
        return NULL;
    }

    /* The variables share a page with the top of the stack, so an idle thread needs one frame. */
    char *variables = mapping + size - __quire_tls_size(), *base = __quire_tls_copy(variables);
    if (!wanted.__stack) {
        wanted.__stack = mapping + guard;
        wanted.__stack_size = variables - (char *)wanted.__stack;
    }
    struct thread *thread = *result =
        (struct thread *)(base - (tls_base() - (char *)&__quire_self));
    thread->attributes = wanted;
    thread->mapping = mapping;
    thread->mapping_size = size;
    return base;
}

static void unmap_thread(struct thread *thread)
{
    thread->name = 0;
    if (thread->mapping)
        munmap(thread->mapping, thread->mapping_size);
}

/* A thread cannot free the stack that it stands on, so the next to come or go does that. */
static void free_the_ended(void)
{
    for (struct thread **link = &ended, *thread; (thread = *link);) {
        if (atomic_get(&thread->alive)) {
            link = &thread->next_ended;
        } else {
            *link = thread->next_ended;
            unmap_thread(thread);
        }
    }
}

static void free_if_unwanted(struct thread *thread)
{
    if (thread->fate == DETACHED && thread->has_ended) {
        thread->next_ended = ended;
        ended = thread;
    }
    free_the_ended();
}

/* ---- Birth ---- */

/* From now on errno is each thread's own, and newlib takes its locks. */
static void allow_threads(void)
{
    fileno(stdout); /* this sets stdio up; only the first thread's is flushed by exit() */
    __quire_self.reent = _impure_ptr;
    __quire_self.alive = true;
    __quire_has_threads = true;
}

/* In entry.asm.  It calls the next. */
void __quire_thread_entry(void);

void __quire_thread_main(void)
{
    pthread_exit(__quire_self.run(__quire_self.argument));
}

int pthread_create(pthread_t *result, const pthread_attr_t *attributes, void *(*run)(void *),
                   void *argument)
{
    pthread_attr_t usual;
    struct thread *thread;
    if (!attributes)
        pthread_attr_init(&usual);
    if (attributes && attributes->__inherit == PTHREAD_EXPLICIT_SCHED) {
        int error = refusal_of(attributes->__policy, attributes->__priority);
        if (error)
            return error;
    }
    if (!__quire_has_threads)
        allow_threads();
    char *base = map_thread(attributes ? *attributes : usual, &thread);
    if (!base)
        return EAGAIN;
    thread->run = run;
    thread->argument = argument;
    thread->fate =
        thread->attributes.__detach_state == PTHREAD_CREATE_DETACHED ? DETACHED : JOINABLE;
    thread->alive = true;
    thread->reent = &thread->own_reent;
    _REENT_INIT_PTR(thread->reent);
    *result = thread->name = (pthread_t)thread;

    __quire_lock(&__quire_threads_lock);
    free_the_ended();
    thread->serial = ++last_serial;
    char *stack_top = (char *)thread->attributes.__stack + thread->attributes.__stack_size;
    int id = QUIET_CALL(thread_create, __quire_thread_entry, stack_top, base, &thread->alive);
    if (id > 0) {
        thread->id = id;
        running++;
    } else {
        unmap_thread(thread);
    }
    __quire_unlock(&__quire_threads_lock);
    return id > 0 ? 0 : EAGAIN;
}

/* ---- Death ---- */

void __quire_push_cleanup(struct __quire_cleanup *cleanup)
{
    cleanup->__outer = __quire_self.cleanup;
    __quire_self.cleanup = cleanup;
}

void __quire_pop_cleanup(int run)
{
    struct __quire_cleanup *cleanup = __quire_self.cleanup;
    __quire_self.cleanup = cleanup->__outer;
    if (run)
        cleanup->__run(cleanup->__argument);
}

static void leave_streams_open(struct _reent *state)
{
    (void)state;
}

void pthread_exit(void *result)
{
    struct thread *self = &__quire_self;
    atomic_swap(&self->cancel_is_disabled, true);
    self->result = result;
    while (self->cleanup)
        __quire_pop_cleanup(true);
    if (__quire_destroy_values)
        __quire_destroy_values();
    __quire_release_streams();

    __quire_lock(&__quire_threads_lock);
    bool is_last = --running == 0;
    self->has_ended = !is_last;
    free_if_unwanted(self);
    __quire_unlock(&__quire_threads_lock);
    if (is_last)
        exit(0);

    sigset_t all = ~0ul;
    QUIET_CALL(sigprocmask, SIG_SETMASK, &all); /* a handler could not use the library any more */
    self->own_reent.__cleanup = leave_streams_open;
    _reclaim_reent(self->reent);
    if (!self->mapping) { /* the kernel was never told of a first thread's word */
        atomic_swap(&self->alive, false);
        __quire_futex_wake(&self->alive, INT_MAX);
    }
    for (;;)
        QUIET_CALL(thread_exit);
}

/* A thread is joined or detached only once. */
static int decide_fate(pthread_t which, int fate)
{
    __quire_lock(&__quire_threads_lock);
    struct thread *thread = __quire_find_thread(which);
    bool is_open = thread && thread->fate == JOINABLE;
    if (is_open) {
        thread->fate = fate;
        free_if_unwanted(thread);
    }
    __quire_unlock(&__quire_threads_lock);
    if (!thread)
        return ESRCH;
    return is_open ? 0 : EINVAL;
}

int pthread_detach(pthread_t thread)
{
    return decide_fate(thread, DETACHED);
}

/* If the joiner is cancelled, another may take its place. */
static void give_up_joining(void *thread)
{
    ((struct thread *)thread)->fate = JOINABLE;
}

int pthread_join(pthread_t which, void **result)
{
    struct thread *thread = (struct thread *)which;
    int error = thread == &__quire_self ? EDEADLK : decide_fate(which, BEING_JOINED);
    if (error)
        return error;
    pthread_cleanup_push(give_up_joining, thread);
    while (atomic_get(&thread->alive))
        QUIET_CANCEL_POINT(futex_wait, &thread->alive, true);
    pthread_cleanup_pop(false);
    if (result)
        *result = thread->result;
    __quire_lock(&__quire_threads_lock);
    unmap_thread(thread);
    __quire_unlock(&__quire_threads_lock);
    return 0;
}

/* Until it is joined, a thread that has ended may still be named. */
int pthread_kill(pthread_t which, int number)
{
    const struct thread *thread = __quire_find_thread(which);
    if (!thread)
        return ESRCH;
    int error = thread->has_ended ? 0 : -QUIET_CALL(thread_kill, thread->id, number);
    return error == ESRCH ? 0 : error;
}

/* ---- fork() ---- */

/* The child has the calling thread alone, so no other may be half-way through the heap. */
static pid_t fork_one_thread(void)
{
    __quire_lock(&__quire_threads_lock);
    __malloc_lock(_REENT);
    pid_t child = CALL(fork);
    if (child == 0) {
        running = 1;
        ended = NULL;
        __quire_self.id = QUIET_CALL(thread_id);
        __quire_usual_word = 0; /* it was made from the old id */
        __quire_self.mapping = NULL;
        __quire_abandon_locks(last_serial);
    }
    __malloc_unlock(_REENT);
    __quire_unlock(&__quire_threads_lock);
    return child;
}

struct handlers {
    void (*prepare)(void), (*in_parent)(void), (*in_child)(void);
    struct handlers *older;
};

static struct handlers *newest;

int pthread_atfork(void (*prepare)(void), void (*in_parent)(void), void (*in_child)(void))
{
    struct handlers *handlers = malloc(sizeof *handlers);
    if (!handlers)
        return ENOMEM;
    do
        *handlers = (struct handlers){prepare, in_parent, in_child, atomic_get(&newest)};
    while (!atomic_replace(&newest, handlers->older, handlers));
    return 0; /* NOLINT: atomic_replace() has put HANDLERS on the list, so it does not leak */
}

/* Handlers nest: the newest prepares first, and finishes last. */
static pid_t fork_within(const struct handlers *handlers)
{
    if (!handlers)
        return fork_one_thread();
    if (handlers->prepare)
        handlers->prepare();
    pid_t child = fork_within(handlers->older);
    void (*finish)(void) = child == 0 ? handlers->in_child : handlers->in_parent;
    int error = errno;
    if (finish)
        finish();
    errno = error;
    return child;
}

pid_t __quire_fork_with_threads(void)
{
    return fork_within(atomic_get(&newest));
}
