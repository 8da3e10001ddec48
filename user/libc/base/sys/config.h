/* newlib keeps errno, and all else that is each thread's own, in a struct _reent. */
#pragma once

#include_next <sys/config.h>

#ifndef __ASSEMBLER__
/* Until a second thread is made, there is one such struct, and the library takes no locks. */
extern int __quire_has_threads;

/* This is weak so that a program without threads is linked without their code. */
__attribute__((__weak__)) struct _reent *__quire_own_reent(void);

#define __DYNAMIC_REENT__
#ifndef __getreent
#define __getreent() (__quire_has_threads ? __quire_own_reent() : _impure_ptr)
#endif
#endif
