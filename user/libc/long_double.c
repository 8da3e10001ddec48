/* The functions of <math.h> for long double, which newlib lacks, though its complex ones use them.
 * The x87 has an instruction for most.  They give infinities and NaNs, and leave errno alone. */
#include <math.h>

#define LN_2    0.693147180559945309417232121458176568L
#define LOG2_E  1.442695040888963407359924681001892137L
#define LOG10_2 0.301029995663981195213738894724493027L
#define TWO_PI  6.283185307179586476925286766559005768L

/* Runs an instruction that takes one number from the x87's stack, or two, and leaves one. */
#define X87_ONE(instruction, top)                                                                  \
    ({                                                                                             \
        long double result;                                                                        \
        __asm__(instruction /* NOLINT: a string */ : "=t"(result) : "0"((long double)(top)));      \
        result;                                                                                    \
    })
#define X87_TWO(instruction, top, next)                                                            \
    ({                                                                                             \
        long double result;                                                                        \
        __asm__(instruction /* NOLINT: a string */                                                 \
                : "=t"(result)                                                                     \
                : "0"((long double)(top)), "u"((long double)(next))                                \
                : "st(1)");                                                                        \
        result;                                                                                    \
    })

/* ---- Signs, parts and rounding ---- */

long double fabsl(long double x)
{
    return X87_ONE("fabs", x);
}

long double copysignl(long double x, long double sign)
{
    return signbit(sign) ? -fabsl(x) : fabsl(x);
}

long double fmaxl(long double x, long double y)
{
    return x > y || isnan(y) ? x : y;
}

long double fminl(long double x, long double y)
{
    return x < y || isnan(y) ? x : y;
}

/* In any rounding mode, this is one of the two whole numbers beside X. */
static long double whole_near(long double x)
{
    return X87_ONE("frndint", x);
}

long double floorl(long double x)
{
    return whole_near(x) > x ? whole_near(x) - 1 : whole_near(x);
}

long double ceill(long double x)
{
    return -floorl(-x);
}

long double truncl(long double x)
{
    return copysignl(floorl(fabsl(x)), x);
}

long double roundl(long double x)
{
    return copysignl(truncl(fabsl(x)) + (fabsl(x - truncl(x)) >= 0.5L), x);
}

long lroundl(long double x)
{
    return (long)roundl(x);
}

long long llroundl(long double x)
{
    return (long long)roundl(x);
}

long double modfl(long double x, long double *whole)
{
    *whole = truncl(x);
    return copysignl(isinf(x) ? 0 : x - *whole, x);
}

/* FPREM does a part of the division each time, and says whether there is more. */
long double fmodl(long double x, long double y)
{
    enum { INCOMPLETE = 0x400 };
    unsigned short status;
    for (;;) {
        __asm__("fprem; fnstsw %1" : "+t"(x), "=a"(status) : "u"(y));
        if (!(status & INCOMPLETE))
            return x;
    }
}

static long double scale(long double x, long double exponent)
{
    return X87_TWO("fscale; fstp %%st(1)", x, exponent);
}

long double ldexpl(long double x, int exponent)
{
    return scale(x, exponent);
}

long double scalbnl(long double x, int exponent) __attribute__((alias("ldexpl")));

long double frexpl(long double x, int *exponent)
{
    long double power = -1;
    if (x != 0 && isfinite(x))
        __asm__("fxtract" : "=t"(x), "=u"(power) : "0"(x));
    *exponent = (int)power + 1;
    return x / 2;
}

/* ---- Logarithms and powers ---- */

long double log2l(long double x)
{
    return X87_TWO("fyl2x", x, 1);
}

long double logl(long double x)
{
    return X87_TWO("fyl2x", x, LN_2);
}

long double log10l(long double x)
{
    return X87_TWO("fyl2x", x, LOG10_2);
}

long double exp2l(long double x)
{
    enum { BEYOND_RANGE = 20000 };
    if (fabsl(x) > BEYOND_RANGE)
        x = copysignl(BEYOND_RANGE, x);
    return scale(X87_ONE("f2xm1", x - whole_near(x)) + 1, whole_near(x));
}

long double expl(long double x)
{
    return exp2l(x * LOG2_E);
}

/* Small whole powers are multiplied out, so that those which can be exact are. */
long double powl(long double x, long double y)
{
    enum { SMALL = 1 << 14 };
    if (x == 1 || y == 0 || (x == -1 && isinf(y)))
        return 1;
    if (y != truncl(y))
        return exp2l(y * log2l(isinf(x) ? fabsl(x) : x));
    if (fabsl(y) > SMALL)
        return copysignl(exp2l(y * log2l(fabsl(x))), fabsl(fmodl(y, 2)) == 1 ? x : 1);
    long double result = 1;
    for (int bits = (int)fabsl(y); bits > 0; bits /= 2) {
        result *= bits % 2 ? x : 1;
        x *= x;
    }
    return y < 0 ? 1 / result : result;
}

/* e to the X, less 1, with no digits lost when X is small. */
long double expm1l(long double x)
{
    return fabsl(x) < LN_2 ? X87_ONE("f2xm1", x * LOG2_E) : expl(x) - 1;
}

long double sinhl(long double x)
{
    return (expm1l(x) - expm1l(-x)) / 2;
}

long double coshl(long double x)
{
    return (expl(x) + expl(-x)) / 2;
}

long double tanhl(long double x)
{
    long double less_one = expm1l(-2 * fabsl(x));
    return copysignl(less_one / (less_one + 2), x);
}

/* ---- Angles ---- */

/* The x87 takes none from 2 to the 63rd on. */
static long double reduced(long double angle)
{
    return fabsl(angle) < 0x1p63L ? angle : fmodl(angle, TWO_PI);
}

long double sinl(long double x)
{
    return X87_ONE("fsin", reduced(x));
}

long double cosl(long double x)
{
    return X87_ONE("fcos", reduced(x));
}

/* gcc calls this where a program wants both. */
void sincosl(long double x, long double *sine, long double *cosine)
{
    __asm__("fsincos" : "=t"(*cosine), "=u"(*sine) : "0"(reduced(x)));
}

long double tanl(long double x)
{
    return sinl(x) / cosl(x);
}

long double atan2l(long double y, long double x)
{
    return X87_TWO("fpatan", x, y);
}

long double atanl(long double x)
{
    return atan2l(x, 1);
}

long double asinl(long double x)
{
    return atan2l(x, X87_ONE("fsqrt", (1 - x) * (1 + x)));
}

long double acosl(long double x)
{
    return atan2l(X87_ONE("fsqrt", (1 - x) * (1 + x)), x);
}
