/* Threads and futexes.  kernel/abi/thread.h says what each call does. */
#include "kernel/process.h"
#include "kernel/syscall/syscall.h"

int sys_set_tls(user_ptr base)
{
    current_thread->tls_base = base;
    cpu_set_tls(base);
    thread_registers(current_thread)->gs = USER_TLS;
    return 0;
}

int sys_thread_id(void)
{
    return current_process()->pid;
}

int sys_thread_create(user_ptr entry, user_ptr stack_top, user_ptr tls_base, user_ptr alive)
{
    (void)entry, (void)stack_top, (void)tls_base, (void)alive;
    return -ENOSYS;
}

int sys_thread_exit(void)
{
    process_exit(0);
}

int sys_thread_kill(int id, int number)
{
    return id == current_process()->pid ? sys_kill(id, number) : -ESRCH;
}

int sys_futex_wait(user_ptr word, int expected, user_ptr ns)
{
    (void)word, (void)expected, (void)ns;
    return -ENOSYS;
}

int sys_futex_wake(user_ptr word, int count)
{
    (void)word, (void)count;
    return -ENOSYS;
}
