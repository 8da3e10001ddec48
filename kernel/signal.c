#include "kernel/signal.h"

#include "kernel/lib/string.h"
#include "kernel/process.h"
#include "kernel/usercopy.h"
#include "mm/space/progress.h"

#define BIT(number) (1u << ((number)-1))

enum {
    UNBLOCKABLE = BIT(SIGKILL) | BIT(SIGSTOP),
    STOPPING = BIT(SIGSTOP) | BIT(SIGTSTP) | BIT(SIGTTIN) | BIT(SIGTTOU),
    HARMLESS = BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH),
    FROM_FAULTS = BIT(SIGSEGV) | BIT(SIGBUS) | BIT(SIGILL) | BIT(SIGFPE) | BIT(SIGTRAP),
};
enum { USER_FLAGS = 0x40DD5, SYSCALL_LENGTH = 2 };

/* What a handler finds on its stack. */
struct handler_frame {
    vaddr_t return_address;
    int number;
    user_ptr info_pointer, context_pointer;
    siginfo_t info;
    struct trap_frame registers; /* this and the mask are a ucontext_t */
    uint32_t blocked;
    struct fpu_state fpu;
};

static struct signals *own(void)
{
    return &current_process()->signals;
}

static bool is_ignored(const struct signals *signals, int number)
{
    void (*handler)(int) = signals->settings.actions[number].sa_handler;
    return handler == HANDLER_IGNORE || (handler == HANDLER_DEFAULT && BIT(number) & HARMLESS);
}

static bool is_fatal(const struct signals *signals, int number)
{
    return signals->settings.actions[number].sa_handler == HANDLER_DEFAULT &&
           !(BIT(number) & (HARMLESS | STOPPING));
}

/* ---- Sending ---- */

void signal_send(struct process *process, struct signal signal)
{
    struct signals *signals = &process->signals;
    uint32_t bit = BIT(signal.number);
    bool is_blocked = signals->settings.blocked & bit;
    if (process->pid == 1 || process->state == PROCESS_ZOMBIE)
        return;
    if (signal.number == SIGCONT || signal.number == SIGKILL) {
        signals->pending &= ~STOPPING;
        process->state = PROCESS_ALIVE;
        process->status_is_news = false;
    }
    if (is_blocked || !is_ignored(signals, signal.number)) {
        signals->pending |= bit;
        signals->details[signal.number] = signal;
    }
    if (!is_blocked && is_fatal(signals, signal.number) && process->state == PROCESS_ALIVE &&
        !process->thread.killed) {
        process->thread.killed = true;
        signals->fatal = signal.number;
    }
    if (process->thread.state == THREAD_SLEEPING && process->thread.interruptible)
        thread_wake(&process->thread);
}

bool signal_targets(int pid, const struct process *process)
{
    if (pid > 0)
        return process->pid == pid;
    return pid == -1 || process->group + (pid ? pid : -current_process()->group) == 0;
}

int signal_send_to(int pid, struct signal signal)
{
    int result = -ESRCH;
    for_each_process (process) {
        if (!signal_targets(pid, process) ||
            (pid == -1 && (process->pid == signal.sender || process->pid == 1)))
            continue;
        result = 0;
        if (signal.number)
            signal_send(process, signal);
    }
    return result;
}

/* ---- Settings ---- */

void signal_set_blocked(uint32_t mask)
{
    own()->settings.blocked = mask & ~UNBLOCKABLE;
}

void signal_set_action(int number, const struct sigaction *action)
{
    own()->settings.actions[number] = *action;
    if (is_ignored(own(), number))
        own()->pending &= ~BIT(number);
}

void signal_reset_for_exec(void)
{
    for (int number = 1; number < NSIG; number++) {
        struct sigaction *action = &own()->settings.actions[number];
        bool stays_ignored = action->sa_handler == HANDLER_IGNORE;
        *action =
            (struct sigaction){.sa_handler = stays_ignored ? HANDLER_IGNORE : HANDLER_DEFAULT};
    }
    own()->settings.stack = (stack_t){0};
}

bool signal_has_handler(int number)
{
    return (vaddr_t)own()->settings.actions[number].sa_handler > (vaddr_t)HANDLER_IGNORE &&
           !(own()->settings.blocked & BIT(number));
}

bool signal_on_own_stack(vaddr_t esp)
{
    return esp - (vaddr_t)own()->settings.stack.ss_sp - 1 < own()->settings.stack.ss_size;
}

/* ---- Waiting ---- */

static void sleep_until_poked(struct list *queue, enum waiting reason)
{
    struct addrspace *space = current_space();
    if (space) {
        progress_release(space);
        space->load->waiting = reason;
    }
    current_thread->interruptible = true;
    sleep_on(queue);
    current_thread->interruptible = false;
    if (space)
        space->load->waiting = NOT_WAITING;
}

static void stop(int number)
{
    struct process *self = current_process();
    self->state = PROCESS_STOPPED;
    self->status = number << 8 | 0x7F;
    process_notify_parent(CLD_STOPPED, number);
    while (self->state == PROCESS_STOPPED && !self->thread.killed)
        sleep_until_poked(&self->events, WAITING_FOR_EVENT);
}

/* The next signal that will run a handler or end the process, or 0.  Those that
 * are ignored, or only stop it, are dealt with here; *SLEPT says if one did. */
static int next_signal(bool *slept)
{
    struct signals *signals = own();
    for (uint32_t ready;
         !signals->fatal && (ready = signals->pending & ~signals->settings.blocked);) {
        int number = __builtin_ffs(ready & FROM_FAULTS ? ready & FROM_FAULTS : ready);
        if (is_fatal(signals, number) || signal_has_handler(number))
            return number;
        signals->pending &= ~BIT(number);
        if (!is_ignored(signals, number)) {
            stop(number);
            *slept = true;
        }
    }
    return signals->fatal;
}

int signal_sleep(struct list *queue, enum waiting reason)
{
    bool slept = false;
    if (next_signal(&slept))
        return -ERESTART;
    if (!slept)
        sleep_until_poked(queue, reason);
    return 0; /* the caller looks again, and comes back if it must still wait */
}

int sleep_interruptibly(struct list *queue)
{
    return signal_sleep(queue, WAITING_FOR_EVENT);
}

/* ---- Handlers ---- */

static siginfo_t describe(struct signal signal)
{
    siginfo_t info = {.si_signo = signal.number, .si_code = signal.code, .si_pid = signal.sender};
    if (signal.number == SIGCHLD)
        info.si_status = signal.detail;
    else
        info.si_addr = (void *)signal.detail;
    return info;
}

static int enter_handler(struct trap_frame *frame, int number)
{
    struct signals *signals = own();
    struct sigaction *action = &signals->settings.actions[number];
    const stack_t *stack = &signals->settings.stack;
    bool change_stack =
        action->sa_flags & SA_ONSTACK && stack->ss_size && !signal_on_own_stack(frame->esp);
    vaddr_t top = change_stack ? (vaddr_t)stack->ss_sp + stack->ss_size : frame->esp;
    vaddr_t esp = ((top - sizeof(struct handler_frame)) & -16) - 4; /* as after an aligned call */

    struct handler_frame pushed = {
        .return_address = (vaddr_t)action->sa_restorer,
        .number = number,
        .info_pointer = esp + offsetof(struct handler_frame, info),
        .context_pointer = esp + offsetof(struct handler_frame, registers),
        .info = describe(signals->details[number]),
        .registers = *frame,
        .blocked = signals->suspending ? signals->mask_after : signals->settings.blocked,
    };
    pushed.registers.unused = frame->esp;
    fpu_save(&pushed.fpu);
    if (copy_to_user(esp, &pushed, sizeof pushed) != 0)
        return -EFAULT;

    fpu_reset();
    frame->eip = (vaddr_t)action->sa_handler;
    frame->esp = esp;
    frame->ds = frame->es = USER_DATA;
    frame->eflags &= ~(FLAG_TRAP | FLAG_DIRECTION);
    signals->suspending = false;
    signal_set_blocked(signals->settings.blocked | action->sa_mask |
                       (action->sa_flags & SA_NODEFER ? 0 : BIT(number)));
    if (action->sa_flags & SA_RESETHAND)
        action->sa_handler = HANDLER_DEFAULT;
    return 0;
}

static _Noreturn void die_of_bad_stack(const char *what)
{
    if (own()->fatal)
        process_exit(own()->fatal);
    log_line("process %d (%s): segmentation fault: %s", current_process()->pid,
             current_thread->name, what);
    process_exit(SIGSEGV);
}

void signal_deliver(struct trap_frame *frame, uint32_t call)
{
    struct signals *signals = own();
    bool slept;
    for (int number; (number = next_signal(&slept)); call = 0) {
        signals->pending &= ~BIT(number);
        if (signals->fatal || is_fatal(signals, number))
            process_exit(number);
        if (call && signals->settings.actions[number].sa_flags & SA_RESTART) {
            frame->eax = call;
            frame->eip -= SYSCALL_LENGTH;
        }
        if (enter_handler(frame, number) != 0)
            die_of_bad_stack("its stack has no room for a signal handler");
    }
    if (signals->suspending)
        signal_set_blocked(signals->mask_after);
    signals->suspending = false;
}

/* The program may have forged anything here, so it gets back only what it could have set itself. */
void signal_return(struct trap_frame *frame)
{
    struct handler_frame saved;
    if (copy_from_user(&saved, frame->esp - sizeof saved.return_address, sizeof saved) != 0)
        die_of_bad_stack("a signal handler returned with a bad stack");
    memcpy(&frame->edi, &saved.registers.edi, 8 * sizeof frame->edi);
    frame->eip = saved.registers.eip;
    frame->esp = saved.registers.esp;
    frame->eflags = (saved.registers.eflags & USER_FLAGS) | FLAG_INTERRUPTS;
    signal_set_blocked(saved.blocked);
    fpu_load(&saved.fpu);
}
