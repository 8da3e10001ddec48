/* <err.h> and <error.h>: a line on stderr that starts with the program's name. */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Runs CALL, in which `arguments` are those that follow `format`. */
#define WITH_ARGUMENTS(call)                                                                       \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        call;                                                                                      \
        va_end(arguments);                                                                         \
    } while (0)

/* ---- BSD's ---- */

static void say(const char *cause, const char *format, va_list arguments)
{
    flockfile(stderr);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    if (format)
        vfprintf(stderr, format, arguments);
    fprintf(stderr, "%s%s\n", format && cause ? ": " : "", cause ? cause : "");
    funlockfile(stderr);
}

void vwarn(const char *format, va_list arguments)
{
    say(strerror(errno), format, arguments);
}

void vwarnx(const char *format, va_list arguments)
{
    say(NULL, format, arguments);
}

void verr(int status, const char *format, va_list arguments)
{
    vwarn(format, arguments);
    exit(status);
}

void verrx(int status, const char *format, va_list arguments)
{
    vwarnx(format, arguments);
    exit(status);
}

void warn(const char *format, ...)
{
    WITH_ARGUMENTS(vwarn(format, arguments));
}

void warnx(const char *format, ...)
{
    WITH_ARGUMENTS(vwarnx(format, arguments));
}

void err(int status, const char *format, ...)
{
    WITH_ARGUMENTS(verr(status, format, arguments));
}

void errx(int status, const char *format, ...)
{
    WITH_ARGUMENTS(verrx(status, format, arguments));
}

/* ---- GNU's ---- */

unsigned error_message_count;
int error_one_per_line;
void (*error_print_progname)(void);

static void report(int status, int number, const char *file, unsigned line, const char *format,
                   va_list arguments)
{
    fflush(stdout);
    flockfile(stderr);
    if (error_print_progname)
        error_print_progname();
    else
        fprintf(stderr, "%s:%s", program_invocation_name, file ? "" : " ");
    if (file)
        fprintf(stderr, "%s:%u: ", file, line);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "%s%s\n", number ? ": " : "", number ? strerror(number) : "");
    error_message_count++;
    funlockfile(stderr);
    if (status)
        exit(status);
}

void error(int status, int number, const char *format, ...)
{
    WITH_ARGUMENTS(report(status, number, NULL, 0, format, arguments));
}

void error_at_line(int status, int number, const char *file, unsigned line, const char *format, ...)
{
    static const char *last_file;
    static unsigned last_line;
    if (error_one_per_line && file && last_file && line == last_line &&
        strcmp(file, last_file) == 0)
        return;
    last_file = file;
    last_line = line;
    WITH_ARGUMENTS(report(status, number, file, line, format, arguments));
}
