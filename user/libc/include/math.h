#pragma once

#include_next <math.h>

#if __ISO_C_VISIBLE >= 1999
long double acosl(long double x);
long double asinl(long double x);
long double atan2l(long double y, long double x);
long double atanl(long double x);
long double ceill(long double x);
long double copysignl(long double x, long double sign);
long double coshl(long double x);
long double cosl(long double x);
long double exp2l(long double x);
long double expl(long double x);
long double expm1l(long double x);
long double fabsl(long double x);
long double floorl(long double x);
long double fmaxl(long double x, long double y);
long double fminl(long double x, long double y);
long double fmodl(long double x, long double y);
long double frexpl(long double x, int *exponent);
long double ldexpl(long double x, int exponent);
long long llroundl(long double x);
long double log10l(long double x);
long double log2l(long double x);
long double logl(long double x);
long lroundl(long double x);
long double modfl(long double x, long double *whole);
long double powl(long double x, long double y);
long double roundl(long double x);
long double scalbnl(long double x, int exponent);
long double sinhl(long double x);
long double sinl(long double x);
long double tanhl(long double x);
long double tanl(long double x);
long double truncl(long double x);
#endif
