/* overlap process|thread: prints how much computing gets done in two seconds, alone and then beside
 * a thrashing process, or a thrashing thread of its own. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PAGE = 4096, PAGES = 4096 };

static volatile sig_atomic_t time_is_up;

static void ring(int number)
{
    time_is_up = number;
}

static long compute(void)
{
    long rounds = 0;
    time_is_up = 0;
    for (alarm(2); !time_is_up; rounds++)
        for (volatile int step = 0; step < 1000; step++)
            continue;
    return rounds;
}

static void *thrash(void *memory)
{
    while (memory)
        ((volatile char *)memory)[rand() % PAGES * PAGE]++;
    return NULL;
}

static int compute_beside_thread(long alone)
{
    pthread_t thread;
    char *memory = memset(malloc(PAGES * PAGE), 1, PAGES * PAGE);
    if (pthread_create(&thread, NULL, thrash, memory) != 0)
        return 1;
    printf("%ld %ld\n", alone, compute());
    return 0;
}

int main(int argc, char **argv)
{
    signal(SIGALRM, ring);
    long alone = compute();
    if (argc > 1 && strcmp(argv[1], "thread") == 0)
        return compute_beside_thread(alone);
    pid_t child = fork();
    if (child == 0)
        return execlp("thrash", "thrash", "-s", "16M", "-p", "random", "-r", "1000", (char *)NULL);
    printf("%ld %ld\n", alone, compute());
    return kill(child, SIGKILL);
}
