/* A stream's lock, taken by the program itself.  This works before there are threads, too. */
#include <stdio.h>

static _LOCK_T *lock_of(FILE *stream)
{
    if (stream->_flags == 0) /* newlib sets up a standard stream and its lock at the first use */
        fileno(stream);
    return &stream->_lock;
}

void flockfile(FILE *stream)
{
    __quire_lock(lock_of(stream));
}

int ftrylockfile(FILE *stream)
{
    return __quire_try_lock(lock_of(stream));
}

void funlockfile(FILE *stream)
{
    __quire_unlock(&stream->_lock);
}
