#include "kernel/trap.h"

#include "drivers/console.h"
#include "drivers/pic.h"
#include "kernel/lib/format.h"
#include "kernel/lib/options.h"
#include "kernel/lib/x86.h"
#include "kernel/oom.h"
#include "kernel/process.h"
#include "kernel/syscall/syscall.h"
#include "mm/fault.h"
#include "mm/load/loadctl.h"
#include "mm/space/progress.h"
#include "mm/watch/audit.h"
#include "mm/watch/refs.h"

enum { ERROR_WRITE = 1 << 1, ERROR_FETCH = 1 << 4 }; /* in a page fault's error code */

_Noreturn void trap_return(struct trap_frame *frame);

static bool is_from_user(const struct trap_frame *frame)
{
    return frame->cs % 4 != 0;
}

/* An instruction that is tried again finds every register as it was.  One that has got on, even
 * a string instruction that has moved one byte, has changed some.  Each register has a weight of
 * its own, so that one going up and another going down do not cancel out. */
static inline uint32_t hash_registers(const struct trap_frame *frame)
{
    return frame->eip + 3 * frame->eax + 5 * frame->ebx + 7 * frame->ecx + 11 * frame->edx +
           13 * frame->esi + 17 * frame->edi + 19 * frame->ebp;
}

/* ---- A program's mistakes ---- */

static void show_user_backtrace(const struct trap_frame *frame)
{
    vaddr_t calls[BACKTRACE_MAX] = {frame->eip}, link[2] = {frame->ebp};
    int count = 1;
    while (count < BACKTRACE_MAX && link[0] && copy_from_user(link, link[0], sizeof link) == 0)
        calls[count++] = link[1] - 1;
    console_backtrace(current_process()->name, calls, count);
}

/* The instruction cannot go on.  So unless a handler will run, the process must die. */
static bool raise_if_handled(struct signal signal)
{
    if (!signal_has_handler(signal.number))
        return false;
    signal_send_to_thread(current_thread, signal);
    return true;
}

static _Noreturn void die(struct trap_frame *frame, struct signal signal, const char *what)
{
    log_line("process %d (%s): %s", current_process()->pid, current_process()->name, what);
    show_user_backtrace(frame);
    process_exit(signal.number);
}

static NOT_INLINED void report_bad_access(struct trap_frame *frame, const struct fault *fault,
                                          int error)
{
    struct signal signal = {SIGSEGV, SEGV_MAPERR, .detail = fault->address};
    const char *name = "segmentation fault";
    if (error == -EACCES) {
        signal.code = SEGV_ACCERR;
        name = "segmentation fault (protection)";
    } else if (error == -EIO) {
        signal = (struct signal){SIGBUS, BUS_ADRERR, .detail = fault->address};
        name = "bus error";
    }
    if (raise_if_handled(signal))
        return;
    const char *access = fault->write                                                 ? "write to"
                         : frame->error & ERROR_FETCH || fault->address == frame->eip ? "jump to"
                                                                                      : "read of";
    char what[160];
    text_add(&TEXT_IN(what), "%s: %s 0x%08x: %s", name, access, fault->address, fault->reason);
    die(frame, signal, what);
}

struct meaning {
    uint8_t signal, code;
    const char *what;
};

/* One operation can raise several exceptions.  The first in this table is the one that counts. */
static struct meaning floating_point_meaning(uint32_t raised)
{
    static const struct {
        uint8_t bits, code;
        const char *what;
    } causes[] = {
        {FPU_INVALID, FPE_FLTINV, "floating-point exception: invalid operation"},
        {FPU_ZERO_DIVIDE, FPE_FLTDIV, "floating-point exception: division by zero"},
        {FPU_OVERFLOW, FPE_FLTOVF, "floating-point exception: overflow"},
        {FPU_UNDERFLOW | FPU_DENORMAL, FPE_FLTUND, "floating-point exception: underflow"},
        {FPU_INEXACT, FPE_FLTRES, "floating-point exception: inexact result"},
    };
    size_t i = 0;
    while (i < LENGTH(causes) - 1 && !(raised & causes[i].bits))
        i++;
    return (struct meaning){SIGFPE, causes[i].code, causes[i].what};
}

static struct meaning meaning_of(uint32_t vector)
{
    static const struct meaning meanings[IRQ_VECTOR] = {
        [VECTOR_DIVIDE] = {SIGFPE, FPE_INTDIV, "arithmetic error: division by zero, or overflow"},
        [VECTOR_DEBUG] = {SIGTRAP, TRAP_TRACE, "trace trap"},
        [VECTOR_BREAKPOINT] = {SIGTRAP, SI_KERNEL, "breakpoint instruction"},
        [VECTOR_OPCODE] = {SIGILL, ILL_ILLOPN, "illegal instruction"},
        [VECTOR_PROTECTION] = {SIGSEGV, SI_KERNEL,
                               "segmentation fault (general protection): a privileged "
                               "instruction, a bad segment or a misaligned vector"},
        [VECTOR_ALIGNMENT] = {SIGBUS, BUS_ADRALN, "bus error: misaligned access"},
    };
    if (vector == VECTOR_X87 || vector == VECTOR_SIMD)
        return floating_point_meaning(fpu_raised(vector));
    return meanings[meanings[vector].what ? vector : VECTOR_PROTECTION];
}

static NOT_INLINED void handle_exception(struct trap_frame *frame)
{
    if (frame->vector == VECTOR_NMI || (frame->vector == VECTOR_DEBUG && !is_from_user(frame)))
        return;
    if (!is_from_user(frame))
        panic("exception %u in the kernel at 0x%08x, error code 0x%x", frame->vector, frame->eip,
              frame->error);

    struct meaning meaning = meaning_of(frame->vector);
    struct signal signal = {meaning.signal, meaning.code, .detail = frame->eip};
    if (signal.code == SI_KERNEL)
        signal.detail = 0;
    if (!raise_if_handled(signal))
        die(frame, signal, meaning.what);
}

/* ---- Page faults ---- */

static NOT_INLINED void handle_page_fault(struct trap_frame *frame)
{
    struct fault fault = {current_space(), read_cr2(), .write = frame->error & ERROR_WRITE};
    vaddr_t recovery = is_from_user(frame) ? 0 : usercopy_recovery(frame->eip);
    if (!is_from_user(frame) && (!recovery || fault.address >= USER_END))
        panic("page fault in the kernel: %s 0x%08x at 0x%08x", fault.write ? "write to" : "read of",
              fault.address, frame->eip);

    progress_fault(hash_registers(frame));
    addrspace_lock_shared(fault.space);
    int error = fault_handle(&fault);
    addrspace_unlock_shared(fault.space); /* FAULT's region stays good until the next sleep */
    if (!error) {
        current_process()->usage.faults_minor += fault_was_minor(&fault);
        current_process()->usage.faults_major += fault_was_major(&fault);
        if (!recovery && fault.region->flags & REGION_MANAGED)
            frame->eflags |= FLAG_TRAP; /* come back after this one instruction */
    } else if (error == -ENOMEM) {
        oom_make_room(); /* then the instruction faults again */
        if (recovery && thread_is_killed())
            frame->eip = recovery;
    } else if (recovery) {
        frame->eip = recovery;
    } else {
        report_bad_access(frame, &fault, error);
    }
}

/* ---- In and out ---- */

/* Fast path: could signal_deliver() have anything to do? */
static inline bool needs_attention(const struct thread *thread)
{
    return thread->signals.pending.set || thread->process->signals.pending.set ||
           thread->signals.suspending || thread->killed || thread->process->state != PROCESS_ALIVE;
}

static inline void prepare_return(struct trap_frame *frame, uint32_t interrupted_call)
{
    thread_yield_if_due();
    if (current_space()->load->suspended)
        loadctl_obey(current_space());
    if (interrupted_call || needs_attention(current_thread))
        signal_deliver(frame, interrupted_call);
    if (options.audit)
        audit_tlb(current_space());
    thread_charge_system();
}

FAST_PATH void trap_handle(struct trap_frame *frame)
{
    uint32_t interrupted_call = 0;
    if (is_from_user(frame))
        thread_charge_user();

    if (frame->vector == VECTOR_PAGE_FAULT) {
        handle_page_fault(frame);
    } else if (frame->vector == VECTOR_SYSCALL) {
        progress_release();
        interrupted_call = syscall_dispatch(frame);
    } else if (frame->vector >= IRQ_VECTOR) {
        thread_set_in_interrupt(true);
        pic_dispatch(frame->vector - IRQ_VECTOR);
        thread_set_in_interrupt(false);
        if (is_from_user(frame))
            progress_interrupt(hash_registers(frame));
    } else if (frame->vector == VECTOR_DEBUG && is_from_user(frame) &&
               current_space()->watch->exercise) {
        refs_hide_pages(current_space());
        frame->eflags &= ~FLAG_TRAP;
    } else {
        handle_exception(frame);
    }

    if (is_from_user(frame))
        prepare_return(frame, interrupted_call);
}

struct trap_frame trap_first_frame(vaddr_t entry, vaddr_t stack)
{
    return (struct trap_frame){
        .eip = entry,
        .esp = stack,
        .eflags = FLAG_INTERRUPTS,
        .cs = USER_CODE,
        .ss = USER_DATA,
        .ds = USER_DATA,
        .es = USER_DATA,
    };
}

void trap_enter_user(void)
{
    struct trap_frame *frame = thread_registers(current_thread);
    prepare_return(frame, 0);
    trap_return(frame);
}
