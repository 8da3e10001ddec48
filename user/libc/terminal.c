/* The terminal's mode, size and foreground process group. */
#include "user/libc/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

int isatty(int fd)
{
    return CALL(terminal, fd) == 0;
}

char *ctermid(char *buffer)
{
    static char name[] = "/dev/tty";
    return buffer ? strcpy(buffer, name) : name;
}

char *ttyname(int fd)
{
    return isatty(fd) ? ctermid(NULL) : NULL;
}

int ttyname_r(int fd, char *buffer, size_t size)
{
    const char *name = ttyname(fd);
    return !name ? errno : strlcpy(buffer, name, size) < size ? 0 : ERANGE;
}

int tcgetattr(int fd, struct termios *attributes)
{
    struct quire_terminal settings = {0};
    int result = CALL(terminal, fd, NULL, &settings);
    *attributes = (struct termios){.c_lflag = settings.mode, .c_cc[VMIN] = 1};
    return result;
}

int tcsetattr(int fd, int when, const struct termios *attributes)
{
    struct quire_terminal settings;
    if (when < TCSANOW || when > TCSAFLUSH)
        return fail_with(EINVAL);
    if (CALL(terminal, fd, NULL, &settings) != 0)
        return -1;
    settings.mode = attributes->c_lflag;
    return CALL(terminal, fd, &settings);
}

pid_t tcgetpgrp(int fd)
{
    struct quire_terminal settings = {0};
    return CALL(terminal, fd, NULL, &settings) == 0 ? settings.foreground : -1;
}

int tcsetpgrp(int fd, pid_t group)
{
    struct quire_terminal settings;
    if (CALL(terminal, fd, NULL, &settings) != 0)
        return -1;
    settings.foreground = group;
    return CALL(terminal, fd, &settings);
}

int ioctl(int fd, unsigned long request, ...)
{
    struct quire_terminal settings = {0};
    if (CALL(terminal, fd, NULL, &settings) != 0)
        return -1;
    if (request != TIOCGWINSZ)
        return fail_with(ENOTTY);
    va_list more;
    va_start(more, request);
    *va_arg(more, struct winsize *) = (struct winsize){settings.rows, settings.columns, 0, 0};
    va_end(more);
    return 0;
}
