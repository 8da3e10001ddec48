/* The console: the VGA screen and the serial port together, or else the launcher.
 * It also provides kprintf(), log_line(), panic() and refuse().  Nothing here sleeps. */
#pragma once

#include "kernel/lib/base.h"

void console_init(void);

/* Only for a machine without the launcher. */
void console_write(const char *text, size_t size);

/* Shows a chain of calls, innermost first, in PROGRAM ("" for the kernel). */
enum { BACKTRACE_MAX = 16 };
void console_backtrace(const char *program, const vaddr_t *addresses, int count);

/* Switches the machine off.  The launcher then exits with STATUS. */
_Noreturn void console_power_off(uint8_t status);
