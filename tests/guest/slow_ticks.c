/* A tick visits every thread.  With many, on a slow machine, its work outlasts its period. */
#include <pthread.h>

#include "check.h"

enum { THREADS = 200, STACK = 16 * 1024, PAGES = 16 };

static void *wait_for_ever(void *unused)
{
    pause();
    return unused;
}

CASE(disk_and_program_get_their_turn)
{
    pthread_t thread;
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK) == 0);
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&thread, &small, wait_for_ever, NULL) == 0);
    int fd = scratch_file(PAGES, 1);
    CHECK(fsync(fd) == 0 && file_holds(fd, 0, PAGES, 1));
}
