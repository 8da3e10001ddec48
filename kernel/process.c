#include "kernel/process.h"

#include "drivers/timer.h"
#include "kernel/lib/string.h"
#include "mm/load/workset.h"
#include "mm/pager/kmap.h"
#include "mm/pager/kmem.h"
#include "mm/space/addrspace.h"

enum { PID_MAX = 32767 };

struct list all_processes = EMPTY_LIST(all_processes);

static struct process first = {
    .thread.name = "kernel",
    .pid = 1,
    .group = 1,
    .events = EMPTY_LIST(first.events),
    .umask = 022,
};
static int process_count; /* process 1 aside */

void process_init(void)
{
    for (int resource = 0; resource < LIMIT_COUNT; resource++)
        first.limits[resource] = (struct rlimit){RLIM_INFINITY, RLIM_INFINITY};
    first.limits[RLIMIT_STACK].rlim_cur = first.limits[RLIMIT_MEMLOCK].rlim_cur = 8 * MIB;
    first.limits[RLIMIT_CORE] = (struct rlimit){0, 0};
    first.limits[RLIMIT_NPROC] = (struct rlimit){QUIRE_PROCESSES_MAX, QUIRE_PROCESSES_MAX};
    first.limits[RLIMIT_NOFILE] = (struct rlimit){QUIRE_FILES_MAX, QUIRE_FILES_MAX};
    list_push_back(&all_processes, &first.link);
    thread_init(&first.thread);
}

struct process *process_find(int pid)
{
    for_each_process (process)
        if (process->pid == pid)
            return process;
    return NULL;
}

uint32_t limit_on(int resource)
{
    return current_process()->limits[resource].rlim_cur;
}

struct quire_usage process_usage(const struct process *process)
{
    struct quire_usage usage = process->usage;
    usage.user_ns = timer_cycles_to_ns(process->thread.user_cycles);
    usage.system_ns = timer_cycles_to_ns(process->thread.system_cycles);
    if (process->thread.space)
        usage.resident_peak = max(usage.resident_peak, process->thread.space->tables.resident_peak);
    return usage;
}

/* ---- Birth ---- */

static int fresh_pid(void)
{
    static int last = 1;
    do
        last = last % PID_MAX + 1;
    while (process_find(last));
    return last;
}

static void process_free(struct process *process)
{
    if (process && process->thread.stack_top)
        kmap_stack_free(process->thread.stack_top);
    kfree(process);
    process_count--;
}

static struct addrspace *space_for_child(bool borrow)
{
    struct addrspace *space = current_space();
    if (!borrow)
        return space ? addrspace_copy(space) : addrspace_create();
    space->users++;
    return space;
}

static void inherit(struct process *child, struct process *parent)
{
    memcpy(child->thread.name, parent->thread.name, sizeof child->thread.name);
    fpu_save(&child->thread.fpu);
    child->thread.tls_base = parent->thread.tls_base;
    if (parent->thread.space)
        *thread_registers(&child->thread) = *thread_registers(&parent->thread);
    child->parent = parent;
    child->group = parent == &first ? child->pid : parent->group;
    child->signals.settings = parent->signals.settings;
    descriptors_copy(&child->files, &parent->files);
    child->directory = node_get(parent->directory);
    child->program = node_get(parent->program);
    child->umask = parent->umask;
    memcpy(child->limits, parent->limits, sizeof child->limits);
}

/* The child of a vfork() may lend the space on, and die before it comes back. */
static bool has_lent_space(const struct process *lender)
{
    for_each_process (other)
        if (other->thread.space == lender->thread.space && other->loan_depth > lender->loan_depth)
            return true;
    return false;
}

static void await_return_of_space(struct process *parent)
{
    while (!parent->thread.killed && has_lent_space(parent)) {
        parent->thread.interruptible = true;
        sleep_on(&parent->events);
        parent->thread.interruptible = false;
    }
    if (!has_lent_space(parent))
        parent->thread.space->tables.pid = parent->pid;
}

int process_fork(void (*run)(void), bool borrow)
{
    if (process_count == QUIRE_PROCESSES_MAX)
        return -EAGAIN;
    process_count++;
    struct process *child = kmalloc(sizeof *child);
    if (!child || !(child->thread.stack_top = kmap_stack_alloc()) ||
        !(child->thread.space = space_for_child(borrow))) {
        process_free(child);
        return -ENOMEM;
    }
    thread_prepare(&child->thread, run);
    child->thread.directory = addrspace_directory(child->thread.space);
    int pid = child->pid = fresh_pid();
    child->loan_depth = borrow ? current_process()->loan_depth + 1 : 0;
    child->thread.space->tables.pid = pid; /* even a borrowed space: its faults are the child's */
    list_init(&child->events);
    inherit(child, current_process());
    list_push_back(&all_processes, &child->link);
    thread_wake(&child->thread);
    if (thread_is_killed()) /* it was killed while it slept, and its child must not escape */
        signal_send(child, (struct signal){.number = SIGKILL, .code = SI_KERNEL});
    if (borrow)
        await_return_of_space(current_process());
    return pid;
}

/* ---- Death ---- */

void process_leave_space(struct addrspace *replacement)
{
    struct process *self = current_process();
    struct addrspace *old = self->thread.space;
    self->usage.resident_peak = max(self->usage.resident_peak, old->tables.resident_peak);
    self->thread.space = replacement;
    if (replacement) {
        self->thread.directory = addrspace_directory(replacement);
        cpu_load_directory(self->thread.directory);
    }
    self->loan_depth = 0;
    if (old->users > 1)
        for_each_process (lender)
            if (lender->thread.space == old)
                wake_all(&lender->events);
    addrspace_put(old);
}

void process_notify_parent(int code, int detail)
{
    struct process *self = current_process(), *parent = self->parent;
    const struct sigaction *action = &parent->signals.settings.actions[SIGCHLD];
    self->status_is_news = true;
    if (code != CLD_STOPPED || !(action->sa_flags & SA_NOCLDSTOP))
        signal_send(parent, (struct signal){SIGCHLD, code, self->pid, detail});
    wake_all(&parent->events);
    if (code != CLD_STOPPED &&
        (action->sa_handler == HANDLER_IGNORE || action->sa_flags & SA_NOCLDWAIT))
        self->parent = &first; /* who will collect it instead */
}

void process_exit(int status)
{
    struct process *self = current_process();
    descriptors_close_all(&self->files, false);
    process_leave_space(NULL);
    node_put(self->directory);
    node_put(self->program);
    self->program = NULL;

    for_each_process (child)
        if (child->parent == self)
            child->parent = &first;
    self->state = PROCESS_ZOMBIE;
    self->status = status;
    if (status & 0x7F)
        process_notify_parent(CLD_KILLED, status & 0x7F);
    else
        process_notify_parent(CLD_EXITED, status >> 8);
    for_each_process (orphan)
        if (orphan->parent == &first && orphan->state == PROCESS_ZOMBIE)
            wake_all(&first.events);

    struct list never = EMPTY_LIST(never);
    sleep_on(&never); /* its stack is freed by whoever collects it */
    panic("process %d woke after its death", self->pid);
}

static void add_usage(struct quire_usage *total, const struct quire_usage *more)
{
    total->user_ns += more->user_ns;
    total->system_ns += more->system_ns;
    total->faults_minor += more->faults_minor;
    total->faults_major += more->faults_major;
    total->resident_peak = max(total->resident_peak, more->resident_peak);
}

static int collect(struct process *child, int *status, struct quire_usage *usage)
{
    int pid = child->pid;
    *status = child->status;
    *usage = process_usage(child);
    add_usage(usage, &child->children_usage);
    child->status_is_news = false;
    if (child->state == PROCESS_ZOMBIE) {
        add_usage(&current_process()->children_usage, usage);
        list_remove(&child->link);
        process_free(child);
    }
    return pid;
}

int process_wait(int pid, int flags, int *status, struct quire_usage *usage)
{
    struct process *self = current_process();
    for (;;) {
        bool has_child = false;
        for_each_process (child) {
            if (child->parent != self || !signal_targets(pid, child))
                continue;
            has_child = true;
            if (child->status_is_news && (child->state == PROCESS_ZOMBIE || flags & WUNTRACED))
                return collect(child, status, usage);
        }
        if (!has_child)
            return -ECHILD;
        if (flags & WNOHANG)
            return 0;
        int error = signal_sleep(&self->events, WAITING_FOR_CHILD);
        if (error)
            return error;
    }
}

/* ---- Time ---- */

static void advance_virtual_time(struct process *process)
{
    uint64_t cycles = process->thread.user_cycles;
    if (!process->thread.space || cycles == process->ticked_cycles)
        return;
    uint32_t ms = max(timer_cycles_to_ns(cycles) / NS_PER_MS, process->ticked_ms);
    workset_advance(process->thread.space, ms - process->ticked_ms);
    process->thread.space->load->yielded = process->yielded;
    process->yielded = false;
    process->ticked_cycles = cycles;
    process->ticked_ms = ms;
}

/* The next alarm is counted from when this one was due, and not from the tick that
 * noticed it, so that lateness does not add up.  Those that were missed are dropped. */
static void ring_alarm(struct process *process, uint64_t now_ns)
{
    uint64_t interval = process->alarm_interval_ns, late = now_ns - process->alarm_at_ns;
    process->alarm_at_ns = interval ? timer_add(now_ns, interval - late % interval) : 0;
    signal_send(process, (struct signal){.number = SIGALRM, .code = SI_KERNEL});
}

void process_tick(uint64_t now_ns)
{
    for_each_process (process) {
        advance_virtual_time(process);
        if (process->wake_at_ns && now_ns >= process->wake_at_ns)
            wake_all(&process->events);
        if (process->alarm_at_ns && now_ns >= process->alarm_at_ns)
            ring_alarm(process, now_ns);
    }
}
