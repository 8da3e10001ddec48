/* Traps: page faults, other exceptions, interrupts and system calls all enter here. */
#pragma once

#include "kernel/cpu.h"

/* Called by trap_entry.asm. */
void trap_handle(struct trap_frame *frame);

/* The registers with which a program, or another thread of it, starts. */
struct trap_frame trap_first_frame(vaddr_t entry, vaddr_t stack);

/* Takes a new thread into user mode, with the registers at the top of its stack. */
_Noreturn void trap_enter_user(void);
