/* What a policy prints goes to standard error, as it does from the kernel under `quire run`. */
#include "kernel/lib/kprintf.h"

#include <stdarg.h>
#include <stdio.h>

#undef kprintf

void kprintf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}
