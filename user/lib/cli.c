/* Help, arguments and error messages for command-line programs. */
#include "user/lib/cli.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "user/lib/files.h"

#define LARGEST_SIZE (2ULL << 30)

static const char *program = "?";
static const char *help_text = "";

void cli_start(int argc, char **argv, const char *help)
{
    if (argc > 0)
        program = path_last(argv[0]);
    help_text = help;
    if (argc > 1 && strcmp(argv[1], "--help") == 0) {
        puts(help);
        exit(0);
    }
}

void cli_usage(void)
{
    fprintf(stderr, "%.*s\n", (int)strcspn(help_text, "\n"), help_text);
    exit(2);
}

int cli_option(int argc, char **argv, const char *letters)
{
    opterr = 0;
    int letter = getopt(argc, argv, letters);
    if (letter == '?')
        cli_usage();
    return letter;
}

/* One write for the whole line, so that two processes' messages do not mix. */
static void report(const char *format, va_list arguments)
{
    char message[1200];
    vsnprintf(message, sizeof message, format, arguments);
    fflush(stdout);
    dprintf(STDERR_FILENO, "%s: %s\n", program, message);
}

void cli_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
}

void cli_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    exit(1);
}

int cli_error(const char *subject)
{
    cli_warn("%s: %s", subject, strerror(errno));
    return 1;
}

void cli_die(const char *subject)
{
    exit(cli_error(subject));
}

long cli_number(const char *what, const char *text, long low, long high)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    if (end == text || *end || value < low || value > high)
        cli_fail("%s must be a number from %ld to %ld, not '%s'", what, low, high, text);
    return (long)value;
}

/* Returns the bytes in one UNIT, or 0 if it is not a unit. */
static unsigned long long unit_bytes(const char *unit)
{
    static const char letters[] = "KMG";
    if (!*unit)
        return 1;
    const char *letter = strchr(letters, toupper((unsigned char)*unit));
    const char *rest = unit + 1;
    if (!letter || (*rest && strcasecmp(rest, "B") != 0 && strcasecmp(rest, "iB") != 0))
        return 0;
    return 1024ULL << (10 * (letter - letters));
}

size_t cli_size(const char *text)
{
    char *end;
    unsigned long long count = strtoull(text, &end, 10);
    unsigned long long unit = unit_bytes(end);
    if (count == 0 || unit == 0 || count > LARGEST_SIZE / unit)
        cli_fail("'%s' is not a size; try 512K or 32M, up to 2G", text);
    return (size_t)(count * unit);
}

struct timespec cli_duration(const char *text)
{
    char *end;
    double seconds = strtod(text, &end);
    if (end == text || *end || !(seconds >= 0 && seconds <= 1e9))
        cli_fail("'%s' is not a number of seconds; try 2 or 0.5", text);
    long whole = (long)seconds;
    return (struct timespec){.tv_sec = whole, .tv_nsec = (long)((seconds - (double)whole) * 1e9)};
}

void *cli_resize(void *block, size_t bytes)
{
    void *resized = realloc(block, bytes ? bytes : 1);
    if (!resized)
        cli_fail("out of memory, asking for %zu bytes", bytes);
    return resized;
}

void cli_execute(char **argv)
{
    execvp(argv[0], argv);
    int status = errno == ENOENT ? 127 : 126;
    cli_error(argv[0]);
    _exit(status);
}

int cli_finish(int status)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        return cli_error("standard output");
    return status;
}
