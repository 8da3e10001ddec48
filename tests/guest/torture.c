/* torture SEED OPERATIONS: random operations on memory and files, in a tree of
 * processes, with every byte checked against a model.  Plain POSIX.
 *
 * Data is written in chunks, and a chunk's bytes follow from one number, its
 * stamp (0 gives zeros).  So the model is arrays of stamps:
 *
 *   - The arena is a range of addresses where mappings come and go.  The model
 *     of its private pages is private memory, which fork copies along with them.
 *   - An object is a file, a System V segment or shared anonymous memory.  Its
 *     model is in shared memory, and a lock keeps the two in step.
 *
 * Now and then a process divides the arena among threads, while another reads all over it.
 *
 * A process that is going to be killed takes no lock, so it changes no object.
 * The seed fixes each process's choices, but not how the processes interleave. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#include "chance.h"

enum {
    PAGE = 4096,
    CHUNK = 256,
    CHUNK_WORDS = CHUNK / sizeof(unsigned),
    PAGE_CHUNKS = PAGE / CHUNK,
    ARENA_PAGES = 256,
    OBJECT_PAGES = 24,
    OBJECT_CHUNKS = OBJECT_PAGES * PAGE_CHUNKS,
    FILES = 3, /* objects are numbered: files, then segments, then the anonymous one */
    SEGMENTS = 2,
    ANONYMOUS = FILES + SEGMENTS,
    OBJECTS = ANONYMOUS + 1,
    NO_OBJECT = -1,
    MAX_DEPTH = 2,
    MAX_CHILDREN = 2,
    THREADS = 3,
    THREAD_OPERATIONS = 20,
    RW = PROT_READ | PROT_WRITE,
};

/* It straddles two page tables. */
static char *const arena = (char *)(0x50000000 - ARENA_PAGES / 2 * PAGE);

struct object_model {
    int size; /* in chunks */
    unsigned stamps[OBJECT_CHUNKS];
    unsigned truncations[OBJECT_PAGES]; /* how often each page has been cut off */
};

static struct object {
    struct object_model *model;
    int handle;   /* a descriptor, or a segment's id */
    void *keeper; /* the attachment that keeps a removed segment alive */
    int lock[2];  /* a pipe, which holds a byte while the lock is free */
} objects[OBJECTS];

static struct page {
    int protection;
    int object, index; /* which page of which object is behind it */
    bool mapped, shared;
    bool copied;          /* a private page of a file has been written... */
    unsigned truncations; /* ...and stays a copy until this count moves on */
} pages[ARENA_PAGES];

static unsigned private_stamps[ARENA_PAGES * PAGE_CHUNKS];

static const char *self;
static unsigned seed;
static long remaining; /* operations that this process has yet to do or give away */
static int depth, child_count;
static pid_t children[MAX_CHILDREN], victim;
static bool doomed;

static _Thread_local const char *operation = "start";
static _Thread_local int held = NO_OBJECT; /* one that fails must not leave the others waiting */
static _Thread_local int own_first, own_count = ARENA_PAGES; /* its part of the arena */

/* ---- Tools ---- */

static void unlock(int object);

__attribute__((format(printf, 1, 2))) static _Noreturn void fail(const char *format, ...)
{
    char message[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    dprintf(STDERR_FILENO, "torture: seed %u, process %d, in %s: %s\n", seed, (int)getpid(),
            operation, message);
    unlock(held);
    _exit(1);
}

#define MUST(condition)                                                                            \
    ((condition) ? (void)0 : fail("line %d: %s (errno is %d)", __LINE__, #condition, errno))

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static void lock(int object)
{
    char byte;
    if (object != NO_OBJECT)
        MUST(read(objects[object].lock[0], &byte, 1) == 1);
    held = object;
}

static void unlock(int object)
{
    held = NO_OBJECT;
    if (object != NO_OBJECT)
        MUST(write(objects[object].lock[1], "", 1) == 1);
}

/* ---- Chunks ---- */

static unsigned word_of(unsigned stamp, int index)
{
    return stamp * (2 * (unsigned)index + 1);
}

/* Writes COUNT new chunks at START, and records them in STAMPS. */
static void write_chunks(void *start, unsigned *stamps, int count)
{
    volatile unsigned *word = start;
    for (int chunk = 0; chunk < count; chunk++) {
        stamps[chunk] = random_word();
        for (int i = 0; i < CHUNK_WORDS; i++)
            *word++ = word_of(stamps[chunk], i);
    }
}

static void check_chunks(const void *start, const unsigned *stamps, int count)
{
    const unsigned *word = start;
    for (int chunk = 0; chunk < count; chunk++)
        for (int i = 0; i < CHUNK_WORDS; i++, word++)
            if (*word != word_of(stamps[chunk], i))
                fail("%p holds %08x, not %08x", (void *)word, *word, word_of(stamps[chunk], i));
}

/* ---- Reading and writing the arena ---- */

static _Thread_local sigjmp_buf escape;
static _Thread_local volatile sig_atomic_t probing;

static void on_fault(int number, siginfo_t *info, void *context)
{
    (void)context;
    if (!probing)
        fail("signal %d at %p", number, info->si_addr);
    probing = false;
    siglongjmp(escape, number);
}

/* Touches ADDRESS, and returns the signal that this raises, or 0. */
static int probe(volatile char *address, bool writing)
{
    switch (sigsetjmp(escape, 0)) {
    case SIGSEGV:
        return SIGSEGV;
    case SIGBUS:
        return SIGBUS;
    default:
        probing = true;
        if (writing)
            *address = 0;
        else
            (void)*address;
        probing = false;
        return 0;
    }
}

static char *address_of(int number)
{
    return arena + number * PAGE;
}

/* How many chunks of PAGE lie before the end of its object; 0 or less if none. */
static int chunks_inside(const struct page *page)
{
    if (page->object == NO_OBJECT)
        return PAGE_CHUNKS;
    return smaller(PAGE_CHUNKS, objects[page->object].model->size - page->index * PAGE_CHUNKS);
}

static int expected_signal(const struct page *page, bool writing)
{
    if (!page->mapped || !(page->protection & (writing ? PROT_WRITE : PROT_READ)))
        return SIGSEGV;
    return chunks_inside(page) > 0 ? 0 : SIGBUS;
}

/* Returns the model of page NUMBER.  This is copy-on-write, as the model does it. */
static unsigned *stamps_of(int number, bool writing)
{
    struct page *page = &pages[number];
    unsigned *own = &private_stamps[number * PAGE_CHUNKS];
    if (page->object == NO_OBJECT)
        return own;
    struct object_model *model = objects[page->object].model;
    if (page->copied && page->truncations == model->truncations[page->index])
        return own;
    unsigned *original = &model->stamps[page->index * PAGE_CHUNKS];
    if (page->shared || !writing)
        return original;
    page->copied = true;
    page->truncations = model->truncations[page->index];
    return memcpy(own, original, PAGE_CHUNKS * sizeof *own);
}

static void visit(int number, bool writing)
{
    const struct page *page = &pages[number];
    char *address = address_of(number);
    if (doomed && page->object != NO_OBJECT) {
        probe(address, false);
        return;
    }
    lock(page->object);
    int expected = expected_signal(page, writing);
    if (expected) {
        int actual = probe(address, writing);
        if (actual != expected)
            fail("%p raised signal %d, not %d", (void *)address, actual, expected);
    } else {
        unsigned *stamps = stamps_of(number, writing);
        if (writing) {
            int limit = chunks_inside(page), first = below(limit);
            write_chunks(address + first * CHUNK, stamps + first, 1 + below(limit - first));
        }
        check_chunks(address, stamps, PAGE_CHUNKS);
    }
    unlock(page->object);
}

/* ---- Ranges of the arena ---- */

struct range {
    int first, count;
    char *start;
    size_t bytes;
};

static struct range range_of(int first, int count)
{
    return (struct range){first, count, address_of(first), (size_t)count * PAGE};
}

static struct range range_of_length(int count)
{
    return range_of(own_first + below(own_count - count + 1), count);
}

static struct range any_range(void)
{
    return range_of_length(1 + below(12));
}

static bool is_mapped(const struct page *page)
{
    return page->mapped;
}

static bool is_plain(const struct page *page)
{
    return page->mapped && page->object == NO_OBJECT && page->protection == RW;
}

/* A range, perhaps empty, of pages that all pass TEST. */
static struct range range_where(bool (*test)(const struct page *))
{
    struct range range = any_range();
    int count = 0;
    while (count < range.count && test(&pages[range.first + count]))
        count++;
    return range_of(range.first, count);
}

/* Records that RANGE is newly mapped like FIRST, at consecutive pages of its object. */
static void record(struct range range, struct page first)
{
    for (int i = 0; i < range.count; i++, first.index++)
        pages[range.first + i] = first;
    memset(&private_stamps[range.first * PAGE_CHUNKS], 0,
           range.count * PAGE_CHUNKS * sizeof(unsigned));
}

static void unmap_range(struct range range)
{
    MUST(munmap(range.start, range.bytes) == 0);
    record(range, (struct page){.object = NO_OBJECT});
}

static void map_range(struct range range, int object, int index, int flags)
{
    int fd = object >= 0 && object < FILES ? objects[object].handle : -1;
    flags |= MAP_FIXED | (fd < 0 ? MAP_ANONYMOUS : 0);
    MUST(mmap(range.start, range.bytes, RW, flags, fd, index * PAGE) == range.start);
    record(range, (struct page){RW, object, index, .mapped = true, .shared = flags & MAP_SHARED});
}

/* ---- Operations on memory ---- */

static void visit_range(bool writing)
{
    struct range range = range_of_length(1 + below(4));
    for (int i = 0; i < range.count; i++)
        visit(range.first + i, writing);
}

static void read_memory(void)
{
    visit_range(false);
}

static void write_memory(void)
{
    visit_range(true);
}

static void map_anonymous(void)
{
    int populate = below(8) ? 0 : MAP_POPULATE;
    map_range(range_of_length(1 + below(32)), NO_OBJECT, 0, MAP_PRIVATE | populate);
}

static void map_file(void)
{
    struct range range = any_range();
    int file = below(FILES), index = below(OBJECT_PAGES - range.count + 1);
    map_range(range, file, index, below(2) ? MAP_SHARED : MAP_PRIVATE);
}

static void attach_segment(void)
{
    int object = FILES + below(SEGMENTS);
    struct range range = range_of_length(OBJECT_PAGES);
    unmap_range(range);
    MUST(shmat(objects[object].handle, range.start, 0) == range.start);
    record(range, (struct page){RW, object, .mapped = true, .shared = true});
}

static void unmap(void)
{
    unmap_range(any_range());
}

static void protect(void)
{
    static const int choices[] = {PROT_NONE, PROT_READ, RW, RW, RW, RW};
    struct range range = range_where(is_mapped);
    int protection = choices[below(6)];
    MUST(mprotect(range.start, range.bytes, protection) == 0);
    for (int i = 0; i < range.count; i++)
        pages[range.first + i].protection = protection;
}

static void advise(void)
{
    static const int choices[] = {MADV_PAGEOUT,    MADV_PAGEOUT, MADV_WILLNEED, MADV_DONTNEED,
                                  MADV_SEQUENTIAL, MADV_RANDOM,  MADV_NORMAL};
    struct range range = range_where(is_mapped);
    int advice = choices[below(7)];
    MUST(madvise(range.start, range.bytes, advice) == 0);
    for (int i = range.first; advice == MADV_DONTNEED && i < range.first + range.count; i++) {
        pages[i].copied = false;
        record(range_of(i, 1), pages[i]);
    }
}

/* With few frames, the kernel may well refuse. */
static void lock_briefly(void)
{
    struct range range = range_where(is_plain);
    if (range.count == 0)
        return;
    MUST(mlock(range.start, PAGE) == 0 || errno == ENOMEM || errno == EAGAIN);
    visit(range.first, true);
    MUST(munlock(range.start, PAGE) == 0);
}

/* ---- Operations on objects ---- */

/* The buffer is part of the arena, so it may be untouched, copy-on-write or swapped out. */
static void transfer(bool writing)
{
    struct range range = range_where(is_plain);
    if (range.count == 0)
        return;
    int file = below(FILES), fd = objects[file].handle;
    int at = below(OBJECT_CHUNKS), skip = below(PAGE_CHUNKS);
    int count = smaller(1 + below(range.count * PAGE_CHUNKS - skip), OBJECT_CHUNKS - at);
    struct object_model *model = objects[file].model;
    char *buffer = range.start + skip * CHUNK;
    unsigned *stamps = &private_stamps[range.first * PAGE_CHUNKS + skip];

    lock(file);
    if (writing) {
        MUST(pwrite(fd, buffer, count * CHUNK, at * CHUNK) == count * CHUNK);
        memcpy(&model->stamps[at], stamps, count * sizeof *stamps);
        if (model->size < at + count)
            model->size = at + count;
    } else {
        int available = at < model->size ? smaller(count, model->size - at) : 0;
        MUST(pread(fd, buffer, count * CHUNK, at * CHUNK) == available * CHUNK);
        memcpy(stamps, &model->stamps[at], available * sizeof *stamps);
    }
    unlock(file);
    check_chunks(buffer, stamps, count);
}

static void read_file(void)
{
    transfer(false);
}

static void write_file(void)
{
    transfer(true);
}

static void truncate_file(void)
{
    int file = below(FILES), size = below(2) ? OBJECT_CHUNKS : below(OBJECT_CHUNKS);
    struct object_model *model = objects[file].model;
    lock(file);
    MUST(ftruncate(objects[file].handle, size * CHUNK) == 0);
    model->size = size;
    for (int chunk = size; chunk < OBJECT_CHUNKS; chunk++) {
        model->stamps[chunk] = 0;
        model->truncations[chunk / PAGE_CHUNKS] += chunk % PAGE_CHUNKS == 0;
    }
    unlock(file);
}

static void synchronise(void)
{
    struct range range = range_where(is_mapped);
    if (below(2))
        MUST(msync(range.start, range.bytes, below(2) ? MS_SYNC : MS_ASYNC) == 0);
    else
        MUST(fsync(objects[below(FILES)].handle) == 0);
}

static void close_on_exec(int fd)
{
    MUST(fcntl(fd, F_SETFD, FD_CLOEXEC) == 0);
}

/* An object has no name, so it vanishes with the last process that uses it. */
static void create_object(int number)
{
    struct object *object = &objects[number];
    object->model = mmap(NULL, sizeof *object->model, RW, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    MUST(object->model != MAP_FAILED);
    object->model->size = OBJECT_CHUNKS;
    if (number < FILES) {
        char path[32];
        snprintf(path, sizeof path, "torture-%d", (int)getpid());
        object->handle = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
        MUST(object->handle >= 0 && unlink(path) == 0);
        MUST(ftruncate(object->handle, OBJECT_PAGES * PAGE) == 0);
        close_on_exec(object->handle);
    } else if (number < ANONYMOUS) {
        object->handle = shmget(IPC_PRIVATE, OBJECT_PAGES * PAGE, IPC_CREAT | 0600);
        object->keeper = shmat(object->handle, NULL, SHM_RDONLY);
        MUST(object->keeper != (void *)-1 && shmctl(object->handle, IPC_RMID, NULL) == 0);
    } else {
        map_range(range_of_length(OBJECT_PAGES), number, 0, MAP_SHARED);
    }
}

/* Relatives go on using the old object. */
static void replace_object(void)
{
    int number = below(2) ? ANONYMOUS : below(OBJECTS);
    for (int i = 0; i < ARENA_PAGES; i++)
        if (pages[i].object == number)
            unmap_range(range_of(i, 1));
    if (number < FILES)
        MUST(close(objects[number].handle) == 0);
    else if (number < ANONYMOUS)
        MUST(shmdt(objects[number].keeper) == 0);
    MUST(munmap(objects[number].model, sizeof(struct object_model)) == 0);
    create_object(number);
}

/* ---- Operations on processes ---- */

static void work(void);

/* Returns 0 in a child that has OPERATIONS to do, and choices of its own. */
static pid_t fork_worker(long operations)
{
    unsigned child_state = random_word();
    pid_t pid = fork();
    MUST(pid >= 0);
    if (pid == 0) {
        random_state = child_state;
        remaining = operations;
        depth++;
        child_count = victim = 0;
    }
    return pid;
}

/* SIGNAL is what must have ended PID, or 0 if it must have succeeded. */
static void reap(pid_t pid, int signal)
{
    int status;
    MUST(waitpid(pid, &status, 0) == pid);
    if (WIFSIGNALED(status) ? WTERMSIG(status) != signal : signal || WEXITSTATUS(status))
        fail("process %d ended with wait status %#x", (int)pid, (unsigned)status);
}

static _Noreturn void start_afresh(void)
{
    char seed_text[16], count_text[24];
    snprintf(seed_text, sizeof seed_text, "%u", random_word());
    snprintf(count_text, sizeof count_text, "%ld", remaining);
    execl(self, self, seed_text, count_text, "--leaf", NULL);
    fail("cannot execute %s (errno is %d)", self, errno);
}

static void spawn(void)
{
    if (depth == MAX_DEPTH)
        return;
    if (child_count == MAX_CHILDREN) {
        int chosen = below(MAX_CHILDREN);
        reap(children[chosen], 0);
        children[chosen] = children[--child_count];
    }
    long share = remaining / 2 < 400 ? remaining / 2 : below(400);
    remaining -= share;
    pid_t pid = fork_worker(share);
    if (pid == 0) {
        if (below(4) == 0)
            start_afresh();
        work();
        _exit(0);
    }
    children[child_count++] = pid;
}

/* Starts a victim, or kills the one that has been running, wherever it has got to. */
static void kill_or_start_victim(void)
{
    if (victim) {
        MUST(kill(victim, SIGKILL) == 0);
        reap(victim, SIGKILL);
        victim = 0;
        return;
    }
    pid_t parent = getpid(), pid = fork_worker(100);
    if (pid == 0) {
        doomed = true;
        work();
        while (getppid() == parent)
            sleep(1);
        _exit(1);
    }
    victim = pid;
}

/* ---- Threads ---- */

static void do_one_operation(void);

static void check_own_part(void)
{
    operation = "the last check";
    for (int i = own_first; i < own_first + own_count; i++)
        visit(i, false);
}

struct worker {
    pthread_t thread;
    int number;
    unsigned random_state;
};

static volatile bool workers_are_done;

static void *work_on_a_part(void *argument)
{
    const struct worker *worker = argument;
    random_state = worker->random_state;
    own_count = ARENA_PAGES / THREADS;
    own_first = worker->number * own_count;
    for (int i = 0; i < THREAD_OPERATIONS; i++)
        do_one_operation();
    if (!doomed && below(4) == 0) {
        pid_t child = fork(); /* the model of the other parts may be half changed */
        MUST(child >= 0);
        if (child == 0) {
            check_own_part();
            _exit(0);
        }
        reap(child, 0);
    }
    return NULL;
}

/* A read changes no model, whatever comes of it.  But its fault is in everybody's way. */
static void *pry(void *argument)
{
    random_state = ((const struct worker *)argument)->random_state;
    for (int i = 0; i < 4 * THREAD_OPERATIONS && !workers_are_done; i++) {
        probe(address_of(below(ARENA_PAGES)), false);
        sched_yield();
    }
    return NULL;
}

static void work_in_threads(void)
{
    struct worker workers[THREADS + 1];
    pthread_attr_t small;
    MUST(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 32 * PAGE) == 0);
    workers_are_done = false;
    for (int i = 0; i <= THREADS; i++) {
        workers[i] = (struct worker){.number = i, .random_state = random_word()};
        MUST(pthread_create(&workers[i].thread, &small, i < THREADS ? work_on_a_part : pry,
                            &workers[i]) == 0);
    }
    for (int i = 0; i <= THREADS; i++) {
        workers_are_done = i == THREADS;
        MUST(pthread_join(workers[i].thread, NULL) == 0);
    }
    remaining -= THREADS * THREAD_OPERATIONS;
}

/* ---- The main loop ---- */

static const struct {
    const char *name;
    void (*run)(void);
    int weight;
    bool for_victims;
    bool needs_whole_arena;
} operations[] = {
    {"read memory", read_memory, 280, true, false},
    {"write memory", write_memory, 330, true, false},
    {"map anonymous", map_anonymous, 20, true, false},
    {"map file", map_file, 35, true, false},
    {"attach segment", attach_segment, 5, true, false},
    {"unmap", unmap, 10, true, false},
    {"protect", protect, 50, true, false},
    {"advise", advise, 50, true, false},
    {"lock", lock_briefly, 10, true, false},
    {"synchronise", synchronise, 10, true, false},
    {"read file", read_file, 70, false, false},
    {"write file", write_file, 90, false, false},
    {"truncate", truncate_file, 15, false, false},
    {"replace object", replace_object, 8, false, true},
    {"spawn", spawn, 9, false, true},
    {"kill", kill_or_start_victim, 8, false, true},
    {"threads", work_in_threads, 4, true, true},
};

static void do_one_operation(void)
{
    int total = 0, chosen = 0;
    for (size_t i = 0; i < sizeof operations / sizeof *operations; i++)
        total += operations[i].weight;
    for (int ticket = below(total); ticket >= operations[chosen].weight; chosen++)
        ticket -= operations[chosen].weight;
    operation = operations[chosen].name;
    if (own_count < ARENA_PAGES && operations[chosen].needs_whole_arena)
        return;
    if (!doomed || operations[chosen].for_victims)
        operations[chosen].run();
}

static void work(void)
{
    while (remaining-- > 0)
        do_one_operation();
    check_own_part();
    if (victim)
        kill_or_start_victim();
    while (child_count > 0)
        reap(children[--child_count], 0);
}

static void set_up(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    MUST(sigaction(SIGSEGV, &action, NULL) == 0 && sigaction(SIGBUS, &action, NULL) == 0);
    map_range(range_of(0, ARENA_PAGES), NO_OBJECT, 0, MAP_PRIVATE);
    for (int i = 0; i < OBJECTS; i++) {
        MUST(pipe(objects[i].lock) == 0);
        close_on_exec(objects[i].lock[0]);
        close_on_exec(objects[i].lock[1]);
        unlock(i);
        create_object(i);
    }
}

static bool is_number(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

int main(int argc, char **argv)
{
    bool is_leaf = argc == 4 && strcmp(argv[3], "--leaf") == 0;
    if (argc != 3 + is_leaf || !is_number(argv[1]) || !is_number(argv[2])) {
        fputs("usage: torture SEED OPERATIONS\n", stderr);
        return 2;
    }
    self = argv[0];
    random_state = seed = strtoul(argv[1], NULL, 10);
    remaining = strtol(argv[2], NULL, 10);
    depth = is_leaf ? MAX_DEPTH : 0;
    set_up();
    work();
    if (!is_leaf)
        printf("torture: seed %u, %s operations: ok\n", seed, argv[2]);
    return 0;
}
