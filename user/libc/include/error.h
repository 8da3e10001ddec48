/* GNU's messages.  A NUMBER other than 0 adds that error's text, and such a STATUS exits. */
#pragma once

__attribute__((__format__(__printf__, 3, 4))) void error(int status, int number, const char *format,
                                                         ...);
__attribute__((__format__(__printf__, 5, 6))) void
error_at_line(int status, int number, const char *file, unsigned line, const char *format, ...);

extern unsigned error_message_count;
extern int error_one_per_line;
extern void (*error_print_progname)(void);
