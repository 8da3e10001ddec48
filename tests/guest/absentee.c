/* For tests/test_stepping.py: stops with its data and most of its stack out of the MMU's reach. */
#include <sys/mman.h>

enum { PAGE = 4096, PAGES = 300 };

_Alignas(PAGE) char table[PAGES][PAGE];
_Alignas(PAGE) int untouched[PAGE] = {[1500] = 1234};
_Alignas(PAGE) int zeros[2 * PAGE];
int *shared;

static void bottom(void)
{
}

static void descend(int depth) /* NOLINT(misc-no-recursion) */
{
    volatile char padding[PAGE];
    padding[0] = 0;
    if (depth > 1) {
        descend(depth - 1);
        return;
    }
    for (int i = 0; i < PAGES; i++)
        table[i][5] = (char)(i + 1);
    bottom();
    (void)padding[0];
}

int main(int argc, char **argv)
{
    (void)argv;
    int top = argc;
    shared = mmap(0, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    *shared = 77;
    descend(8);
    return top + untouched[0] + zeros[0];
}
