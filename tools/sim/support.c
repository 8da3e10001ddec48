/* Messages and memory: see support.h. */
#include "tools/sim/support.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/progress.h"

static void say(const char *format, va_list arguments)
{
    progress_clear();
    fputs("quire sim: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void remark(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

void refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    exit(EXIT_USAGE);
}

static void *check_memory(void *memory)
{
    if (!memory)
        fail("out of memory: try fewer policies or frame counts at once, or leave out opt");
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return check_memory(calloc(count > 0 ? count : 1, size));
}

void *grow(void *array, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return array;
    size_t old = *capacity;
    *capacity = needed > old + old / 2 ? needed : old + old / 2;
    char *grown = check_memory(reallocarray(array, *capacity, size));
    memset(grown + old * size, 0, (*capacity - old) * size);
    return grown;
}

FILE *builder_open(struct builder *builder)
{
    return builder->file = check_memory(open_memstream(&builder->text, &builder->length));
}

const char *builder_close(struct builder *builder)
{
    return check_memory(fclose(builder->file) == 0 ? builder->text : NULL);
}
