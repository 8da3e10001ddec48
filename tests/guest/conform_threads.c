/* What a process's threads share in the kernel: its end, its program, its signals and its files. */
#include "threaded.h"

#include <setjmp.h>

static volatile int flag;

WORKER(spin)
{
    while (!flag)
        continue;
    return NULL;
}

WORKER(wait_for_signals)
{
    while (!flag)
        pause();
    return NULL;
}

WORKER(read_a_byte)
{
    char byte;
    ssize_t result = read((intptr_t)argument, &byte, 1);
    return (void *)(intptr_t)(result == 1 ? byte : result < 0 ? -errno : 0);
}

WORKER(wait_for_a_semaphore)
{
    sem_t never;
    CHECK(sem_init(&never, 0, 0) == 0);
    while (!flag)
        sem_wait(&never);
    return NULL;
}

/* One that runs, and one in each kind of sleep.  None ends by itself. */
static void start_bystanders(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    start(spin, NULL);
    start(wait_for_signals, NULL);
    start(wait_for_a_semaphore, NULL);
    start(read_a_byte, (void *)(intptr_t)ends[0]);
    let_others_sleep();
}

static void set_mask(int how, int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    CHECK(pthread_sigmask(how, &set, NULL) == 0);
}

static bool is_pending(int number)
{
    sigset_t set;
    CHECK(sigpending(&set) == 0);
    return sigismember(&set, number);
}

/* ---- Ending ---- */

WORKER(exit_with_7)
{
    _exit(7);
}

WORKER(crash)
{
    poke(UNMAPPED, 1);
    return NULL;
}

CASE(any_thread_ends_them_all)
{
    CHECK(outcome(SPAWN(start_bystanders(), _exit(6))) == 6);
    CHECK(outcome(SPAWN(start_bystanders(), join(start(exit_with_7, NULL)))) == 7);
    DIES(SIGSEGV, start_bystanders(), join(start(crash, NULL)));
    DIES(SIGTERM, start_bystanders(), kill(getpid(), SIGTERM), join(start(spin, NULL)));
    DIES(SIGUSR1, pthread_kill(start(wait_for_signals, NULL), SIGUSR1), join(start(spin, NULL)));
}

CASE(a_process_outlives_its_first_thread)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = SPAWN(start(read_a_byte, (void *)(intptr_t)ends[0]), pthread_exit(NULL));
    let_others_sleep();
    CHECK(waitpid(child, NULL, WNOHANG) == 0 && kill(child, 0) == 0);
    CHECK(write(ends[1], "x", 1) == 1 && outcome(child) == 0);
}

/* ---- fork() and execve() ---- */

static _Thread_local int own_number;

WORKER(fork_and_look)
{
    own_number = 5;
    set_mask(SIG_BLOCK, SIGUSR2);
    CHECK(raise(SIGUSR2) == 0 && is_pending(SIGUSR2));
    /* If any other thread had come along, this would not be the end of the child. */
    IN_CHILD(CHECK(own_number == 5 && !is_pending(SIGUSR2) && raise(SIGUSR2) == 0),
             pthread_exit(NULL));
    return NULL;
}

CASE(fork_copies_one_thread)
{
    start_bystanders();
    join(start(fork_and_look, NULL));
}

enum { COUNTED_PAGES = 40 };

WORKER(count_in_each_page)
{
    volatile int *words = argument;
    for (int round = 1; !flag; round++)
        for (size_t i = 0; i < COUNTED_PAGES; i++)
            words[i * 1024] = round;
    return NULL;
}

static void check_one_instant(const volatile int *words)
{
    int first = words[0];
    sched_yield();
    for (size_t i = 1; i < COUNTED_PAGES; i++)
        CHECK(words[i * 1024] <= words[(i - 1) * 1024] && words[i * 1024] >= first - 1);
    CHECK(words[0] == first);
}

CASE(fork_beside_a_writer)
{
    char *pages = map_private(COUNTED_PAGES);
    pthread_t writer = start(count_in_each_page, pages);
    for (int i = 0; i < 6; i++) {
        usleep(5000);
        IN_CHILD(check_one_instant((int *)pages));
    }
    flag = true;
    join(writer);
}

ROLE(be_alone)
{
    CHECK(getpid() == atoi(role_arguments[0]) && own_number == 0);
    CHECK(raise(SIGUSR2) == 0 && is_pending(SIGUSR2)); /* the mask is that of the thread */
    poke(map_private(1), 1);
    pthread_exit(NULL);
}

WORKER(execute)
{
    char pid[16];
    own_number = 5;
    set_mask(SIG_BLOCK, SIGUSR2);
    snprintf(pid, sizeof pid, "%d", (int)getpid());
    execl(self, self, "--role", "be_alone", pid, NULL);
    _exit(1);
}

CASE(execve_leaves_one_thread)
{
    IN_CHILD(start_bystanders(), execute(NULL));
    IN_CHILD(start_bystanders(), join(start(execute, NULL)), _exit(1));
    IN_CHILD(crowd(execute), _exit(1));
}

CASE(a_failed_execve_leaves_them_all)
{
    pthread_t spinner = start(spin, NULL);
    CHECK(close(create_file("no-program", 1, 1)) == 0 && chmod("no-program", 0755) == 0);
    FAILS(execl("no-program", "no-program", NULL), ENOEXEC);
    flag = true;
    CHECK(join(spinner) == 0 && unlink("no-program") == 0);
}

WORKER(vfork_and_wait)
{
    pid_t child = vfork(); /* NOLINT: it is what is tested */
    if (child == 0) {
        while (!flag)      /* another thread of the parent runs meanwhile */
            sched_yield(); /* NOLINT */
        _exit((intptr_t)argument);
    }
    return (void *)(intptr_t)outcome(child);
}

CASE(vfork_stops_only_its_caller)
{
    pthread_t one = start(vfork_and_wait, (void *)1), other = start(vfork_and_wait, (void *)2);
    usleep(20000);
    flag = true;
    CHECK(join(one) == 1 && join(other) == 2);
}

WORKER(wait_for_child)
{
    return (void *)(intptr_t)outcome((intptr_t)argument);
}

CASE(children_are_the_processs)
{
    pid_t child = SPAWN(usleep(10000), _exit(3));
    CHECK(join(start(wait_for_child, (void *)(intptr_t)child)) == 3);
}

/* ---- Signals ---- */

static volatile int handled_by;

static void note_thread(int number)
{
    (void)number;
    handled_by = own_number;
}

WORKER(take_one_signal)
{
    sigset_t none;
    own_number = 2;
    sigemptyset(&none);
    FAILS(sigsuspend(&none), EINTR);
    return NULL;
}

CASE(a_signal_finds_a_thread_that_does_not_block_it)
{
    own_number = 1;
    signal(SIGUSR1, note_thread);
    set_mask(SIG_BLOCK, SIGUSR1);
    pthread_t taker = start(take_one_signal, NULL);
    let_others_sleep();
    CHECK(kill(getpid(), SIGUSR1) == 0 && join(taker) == 0 && handled_by == 2);

    handled_by = 0;
    CHECK(kill(getpid(), SIGUSR1) == 0 && is_pending(SIGUSR1)); /* until there is one */
    CHECK(join(start(take_one_signal, NULL)) == 0 && handled_by == 2 && !is_pending(SIGUSR1));
}

CASE(the_first_thread_is_preferred_and_no_other_is_disturbed)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = note_thread}, NULL) == 0);
    pthread_t reader = start(read_a_byte, (void *)(intptr_t)ends[0]), spinner = start(spin, NULL);
    set_mask(SIG_BLOCK, SIGALRM);
    let_others_sleep();
    set_mask(SIG_UNBLOCK, SIGALRM);
    own_number = 1;
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 20000}, NULL) == 0);
    while (!handled_by)
        usleep(10000);
    flag = true;
    CHECK(handled_by == 1 && write(ends[1], "x", 1) == 1);
    CHECK(join(reader) == 'x' && join(spinner) == 0);
}

static _Thread_local sigjmp_buf escape;
static _Thread_local void *volatile bad_address, *volatile handlers_stack;

static void leave_fault(int number, siginfo_t *info, void *context)
{
    bad_address = info->si_addr;
    handlers_stack = context;
    siglongjmp(escape, number);
}

WORKER(fault_on_own_stack)
{
    stack_t stack;
    CHECK(sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE);
    stack = (stack_t){.ss_sp = map_private(8), .ss_size = 8 * PAGE};
    CHECK(sigaltstack(&stack, NULL) == 0);
    for (volatile int round = 0; round < 5; round++) {
        char *address = (char *)UNMAPPED + (intptr_t)argument * 8 + round;
        if (sigsetjmp(escape, 1) == 0)
            poke(address, 1);
        CHECK(bad_address == address);
        CHECK((size_t)((char *)handlers_stack - (char *)stack.ss_sp) < stack.ss_size);
        sched_yield();
    }
    return NULL;
}

CASE(a_fault_is_signalled_to_its_own_thread)
{
    struct sigaction action = {.sa_sigaction = leave_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    CHECK(sigaction(SIGSEGV, &action, NULL) == 0);
    CHECK(sigaltstack(&(stack_t){.ss_sp = map_private(8), .ss_size = 8 * PAGE}, NULL) == 0);
    crowd(fault_on_own_stack);
    CHECK(!bad_address);
}

WORKER(write_to_nobody)
{
    own_number = 2;
    FAILS(write((intptr_t)argument, "x", 1), EPIPE);
    return NULL;
}

CASE(a_broken_pipe_is_signalled_to_the_writer)
{
    int ends[2];
    own_number = 1;
    signal(SIGPIPE, note_thread);
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0);
    CHECK(join(start(write_to_nobody, (void *)(intptr_t)ends[1])) == 0 && handled_by == 2);
}

WORKER(count_for_ever)
{
    while (!flag)
        ++*(volatile int *)argument;
    return NULL;
}

CASE(all_threads_stop_and_continue)
{
    volatile int *count = (int *)map_shared(1);
    int status;
    pid_t child = SPAWN(start(count_for_ever, (void *)count), wait_for_signals(NULL));
    while (*count == 0)
        usleep(1000);
    CHECK(kill(child, SIGSTOP) == 0 && waitpid(child, &status, WUNTRACED) == child);
    int stopped_at = *count;
    let_others_sleep();
    CHECK(WIFSTOPPED(status) && *count == stopped_at && kill(child, SIGCONT) == 0);
    while (*count == stopped_at)
        usleep(1000);
    CHECK(kill(child, SIGSTOP) == 0 && waitpid(child, &status, WUNTRACED) == child);
    CHECK(kill(child, SIGKILL) == 0 && outcome(child) == -SIGKILL);
}

/* ---- Descriptors ---- */

CASE(a_read_outlasts_its_descriptor)
{
    int ends[2], others[2];
    CHECK(pipe(ends) == 0);
    pthread_t reader = start(read_a_byte, (void *)(intptr_t)ends[0]);
    usleep(200000);
    CHECK(close(ends[0]) == 0 && pipe(others) == 0 && others[0] == ends[0]);
    squeeze();
    signal(SIGPIPE, SIG_IGN);
    bool had_begun = write(ends[1], "x", 1) == 1; /* if not, it will read the other pipe */
    CHECK(write(others[1], "y", 1) == 1 && join(reader) == (had_begun ? 'x' : 'y'));
    FAILS(write(ends[1], "x", 1), EPIPE);
}

enum { OPENS_EACH = 8 };
static int times_given[256];

WORKER(open_some)
{
    for (int i = 0; i < OPENS_EACH; i++) {
        char name[32];
        int fds[3];
        snprintf(name, sizeof name, "thread-%d-%d", (int)(intptr_t)argument, i);
        CHECK((fds[0] = open(name, O_RDWR | O_CREAT, 0600)) >= 0 && unlink(name) == 0);
        CHECK(pipe(fds + 1) == 0);
        for (int j = 0; j < 3; j++)
            CHECK(__atomic_fetch_add(&times_given[fds[j]], 1, __ATOMIC_RELAXED) == 0);
    }
    return NULL;
}

CASE(no_descriptor_is_given_twice)
{
    crowd(open_some);
}

static int shared_fd;

WORKER(read_pages)
{
    intptr_t count = 0;
    for (char *page = map_private(1); read(shared_fd, page, PAGE) == PAGE; count++)
        CHECK(madvise(page, PAGE, MADV_PAGEOUT) == 0);
    return (void *)count;
}

CASE(readers_take_turns_with_an_offset)
{
    shared_fd = scratch_file(48, 1);
    squeeze();
    CHECK(crowd(read_pages) == 48);
}

/* ---- Accounts ---- */

static int64_t nanoseconds(clockid_t clock)
{
    struct timespec time;
    CHECK(clock_gettime(clock, &time) == 0);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

WORKER(work_for_30_ms)
{
    filled(32, 1);
    while (nanoseconds(CLOCK_THREAD_CPUTIME_ID) < 30000000)
        continue;
    return NULL;
}

CASE(a_process_is_charged_for_threads_that_have_ended)
{
    long before = faults();
    join(start(work_for_30_ms, NULL));
    int64_t own = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    CHECK(nanoseconds(CLOCK_PROCESS_CPUTIME_ID) >= own + 30000000 && faults() >= before + 32);
}
