#include "user/libc/call.h"

#include <stdarg.h>
#include <sys/syscall.h>

/* In this calling convention, an argument that was not passed reads as rubbish, and is ignored. */
long syscall(long number, ...)
{
    int words[6];
    va_list arguments;
    va_start(arguments, number);
    for (int i = 0; i < 6; i++)
        words[i] = va_arg(arguments, int);
    va_end(arguments);
    return __quire_result(
        __quire_syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]));
}
