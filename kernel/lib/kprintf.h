/* kprintf(): printf() for the kernel, and for a policy under the simulator too.
 *
 *     kprintf("frame %3d holds %#x of %s\n", frame, address, name);
 *
 * It has C's conversions for integers, characters, strings and pointers, with their flags, widths,
 * precisions and lengths.  The text goes to the console, or to the standard error of `quire`.  It
 * never sleeps or allocates, so it can be called anywhere, even in an interrupt handler. */
#pragma once

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

PRINTF_LIKE(1) void kprintf(const char *format, ...);

#define kprintf(...) (REFUSE_UNPRINTABLE(__VA_ARGS__), kprintf(__VA_ARGS__))

/* ---- What cannot be printed does not compile ----
 *
 * The compiler checks the arguments against the format, but it allows all that printf() does.  So
 * these look for the rest.  The condition is a constant, and leaves no code behind. */

__attribute__((
    error("the kernel cannot print floating point, wide characters, %n, %m or %1$"))) void
unprintable(void);

#define REFUSE_UNPRINTABLE(...) REFUSE_AMONG(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
#define REFUSE_AMONG(format, a, b, c, d, e, f, g, h, i, j, k, l, ...)                              \
    ((ANY_REAL(a, b, c, d) | ANY_REAL(e, f, g, h) | ANY_REAL(i, j, k, l) |                         \
      FORMAT_HAS(format, "%lc") | FORMAT_HAS(format, "%ls") | FORMAT_HAS(format, "%n") |           \
      FORMAT_HAS(format, "%m") | FORMAT_HAS(format, "%1$"))                                        \
         ? unprintable()                                                                           \
         : (void)0)

#define ANY_REAL(a, b, c, d) (IS_REAL(a) | IS_REAL(b) | IS_REAL(c) | IS_REAL(d))
#define IS_REAL(value)       _Generic(value, float: 1, double: 1, long double: 1, default: 0)
#define FORMAT_HAS(format, part)                                                                   \
    (__builtin_constant_p(!__builtin_strstr(format, part)) && __builtin_strstr(format, part))
