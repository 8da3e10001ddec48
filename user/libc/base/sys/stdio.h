/* How newlib locks a stream.  sprintf() and its kin use one that has no lock, marked __SSTR. */
#pragma once

#include <sys/lock.h>
#include <sys/reent.h>

void __quire_lock_stream(__FILE *stream);

#define __needs_lock(stream) (__quire_has_threads && !((stream)->_flags & __SSTR))
#define _flockfile(stream)   (__needs_lock(stream) ? __quire_lock_stream(stream) : (void)0)
#define _funlockfile(stream) (__needs_lock(stream) ? __quire_unlock(&(stream)->_lock) : (void)0)
