/* Text, built up in a buffer of fixed size. */
#pragma once

#include "kernel/lib/base.h"

#include <stdarg.h>

struct text {
    char *data;                       /* ends in NUL once anything has been added */
    size_t size;                      /* of the buffer, at least 1 */
    size_t length;                    /* what does not fit is dropped, ... */
    void (*drain)(struct text *text); /* ... unless this is there to empty a full buffer */
};

#define TEXT_IN(buffer) ((struct text){.data = (buffer), .size = sizeof(buffer)})

/* Appends to TEXT.  The format is that of kprintf(). */
PRINTF_LIKE(2) void text_add(struct text *text, const char *format, ...);
void text_add_list(struct text *text, const char *format, va_list arguments);
