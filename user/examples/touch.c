/* A first program to copy and change: plain C, which builds on Linux too.
 * It counts the page faults that it takes on two passes over an array. */
#include <stdio.h>
#include <sys/resource.h>

enum { PAGES = 512, PAGE_SIZE = 4096 };

static volatile char array[PAGES][PAGE_SIZE];

static void pass(const char *name)
{
    struct rusage before, after;
    getrusage(RUSAGE_SELF, &before);
    for (int page = 0; page < PAGES; page++)
        array[page][0]++;
    getrusage(RUSAGE_SELF, &after);
    printf("%s pass over %d pages: %ld minor faults, %ld major\n", name, PAGES,
           after.ru_minflt - before.ru_minflt, after.ru_majflt - before.ru_majflt);
}

int main(void)
{
    pass("first");
    pass("second");
    return 0;
}
