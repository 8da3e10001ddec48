/* Accounting, limits and clocks. */
#include "check.h"

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    CHECK(clock_gettime(clock, &now) == 0 && now.tv_nsec >= 0 && now.tv_nsec < 1000000000);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double in_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static void compute_for(double seconds)
{
    while (in_seconds(usage_of(RUSAGE_SELF).ru_utime) < seconds)
        for (volatile int i = 0; i < 100000; i++)
            continue;
}

CASE(each_copy_on_write_is_a_minor_fault)
{
    char *pages = filled(100, 1);
    IN_CHILD({
        long before = usage_of(RUSAGE_SELF).ru_minflt;
        CHECK(before < 100); /* a child starts from nothing */
        fill(pages, 100, 2);
        long taken = usage_of(RUSAGE_SELF).ru_minflt - before;
        CHECK(taken >= 100 && taken < 120);
    });
    CHECK(usage_of(RUSAGE_CHILDREN).ru_minflt >= 100);
}

CASE(a_fault_is_major_only_if_it_reads_the_disk)
{
    char *pages = filled(64, 1);
    CHECK(holds(pages, 64, 1));
    squeeze();
    long before = usage_of(RUSAGE_SELF).ru_majflt;
    CHECK(holds(pages, 64, 1));
    CHECK((usage_of(RUSAGE_SELF).ru_majflt > before) == squeezing);
}

CASE(peak_resident_size_is_remembered_in_kib)
{
    CHECK(munmap(filled(300, 1), 300 * PAGE) == 0);
    long peak = usage_of(RUSAGE_SELF).ru_maxrss;
    CHECK(peak >= 200 * 4 && peak < 1000 * 4);
}

CASE(computing_is_charged_and_sleeping_is_not)
{
    int status;
    struct rusage usage;
    pid_t worker = SPAWN(compute_for(0.1));
    CHECK(usage_of(RUSAGE_CHILDREN).ru_minflt == 0); /* only children that were waited for */
    CHECK(wait4(worker, &status, 0, &usage) == worker && in_seconds(usage.ru_utime) >= 0.1);
    CHECK(in_seconds(usage_of(RUSAGE_CHILDREN).ru_utime) >= 0.1);
    usleep(300000);
    usage = usage_of(RUSAGE_SELF);
    CHECK(in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime) < 0.25);
    FAILS(getrusage(99, &usage), EINVAL);
}

CASE(limits_are_kept_and_inherited)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur == 8 * MIB);
    CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == 8 * MIB);
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY);
    set_limit(RLIMIT_STACK, 2 * MIB);
    IN_CHILD(CHECK(getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur == 2 * MIB));
    FAILS(setrlimit(RLIMIT_STACK, (&(struct rlimit){2 * MIB, MIB})), EINVAL);
    FAILS(getrlimit(99, &limit), EINVAL);
}

CASE(the_address_space_has_a_limit)
{
    set_limit(RLIMIT_AS, 32 * MIB);
    char *first = map_private(20 * MIB / PAGE);
    FAILS(mmap(NULL, 20 * MIB, PROT_NONE, PRIVATE_ANON, -1, 0), ENOMEM);
    FAILS(sbrk(20 * MIB), ENOMEM);
    CHECK(mmap(first, 20 * MIB, RW, PRIVATE_ANON | MAP_FIXED, -1, 0) == first);
    CHECK(munmap(first, 20 * MIB) == 0 && sbrk(20 * MIB) != (void *)-1);
}

CASE(the_machine_describes_itself)
{
    CHECK(getpagesize() == PAGE && sysconf(_SC_PAGESIZE) == PAGE && sysconf(_SC_CLK_TCK) == 100);
    CHECK(sysconf(_SC_AVPHYS_PAGES) >= 0 && sysconf(_SC_AVPHYS_PAGES) < sysconf(_SC_PHYS_PAGES));
    CHECK(sysconf(_SC_NPROCESSORS_ONLN) >= 1 && sysconf(_SC_OPEN_MAX) >= 256);
    FAILS(sysconf(9999), EINVAL);
}

CASE(the_clocks_agree_and_never_go_back)
{
    struct timeval now;
    CHECK(gettimeofday(&now, NULL) == 0 && now.tv_sec > 1600000000);
    double later = seconds_on(CLOCK_REALTIME) - in_seconds(now);
    CHECK(later > -0.001 && later < 5);
    double start = seconds_on(CLOCK_MONOTONIC), previous = start;
    while (previous < start + 0.1) {
        double next = seconds_on(CLOCK_MONOTONIC);
        CHECK(next >= previous - 1e-9); /* the x87 rounds one of the two */
        previous = next;
    }
    FAILS(clock_gettime(99, &(struct timespec){0}), EINVAL);
}

CASE(nanosleep_sleeps_at_least_as_long_as_asked)
{
    for (long nanoseconds = 1000; nanoseconds < 100000000; nanoseconds *= 6) {
        double start = seconds_on(CLOCK_MONOTONIC);
        CHECK(nanosleep(&(struct timespec){0, nanoseconds}, NULL) == 0);
        double slept = seconds_on(CLOCK_MONOTONIC) - start;
        CHECK(slept >= nanoseconds / 1e9 && slept < 5);
    }
    FAILS(nanosleep(&(struct timespec){0, 1000000000}, NULL), EINVAL);
    FAILS(nanosleep(&(struct timespec){-1, 0}, NULL), EINVAL);
}

/* NOLINTBEGIN(clang-analyzer-unix.Vfork): these test what Linux allows and POSIX does not. */
ROLE(has_a_small_space)
{
    FAILS(mmap(NULL, 32 * MIB, PROT_NONE, PRIVATE_ANON, -1, 0), ENOMEM);
}

CASE(the_limits_of_a_vfork_child_are_its_own)
{
    struct rlimit limit;
    pid_t child = vfork();
    if (child == 0) {
        CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){16 * MIB, 16 * MIB}) == 0);
        set_limit(RLIMIT_STACK, MIB);
        set_limit(RLIMIT_MEMLOCK, 0);
        case_has_a_small_space();
        execl(self, self, "--role", "has_a_small_space", NULL);
        _exit(1);
    }
    CHECK(outcome(child) == 0 && map(32 * MIB / PAGE, PROT_NONE, PRIVATE_ANON, -1));
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_max == RLIM_INFINITY);
    CHECK(getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur == 8 * MIB);
    CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == 8 * MIB);
}

CASE(vfork_under_mcl_future_brings_nothing_in)
{
    char *older = map_private(200);
    CHECK(mlockall(MCL_FUTURE) == 0);
    pid_t child = vfork();
    if (child == 0)
        _exit(0);
    CHECK(outcome(child) == 0 && resident_pages(older, 200) == 0);
    IN_CHILD(CHECK(resident_pages(older, 200) == 0 && resident_pages(map_private(4), 4) == 0));
}
/* NOLINTEND(clang-analyzer-unix.Vfork) */

CASE(a_process_that_is_past_its_limit_can_fork)
{
    char *pages = filled(8, 1);
    set_limit(RLIMIT_AS, PAGE);
    IN_CHILD(CHECK(holds(pages, 8, 1)));
}

/* The timer will next ring between *EARLIEST and *LATEST. */
static void find_next_ring(double *earliest, double *latest)
{
    struct itimerval timer;
    do {
        *earliest = seconds_on(CLOCK_MONOTONIC);
        CHECK(getitimer(ITIMER_REAL, &timer) == 0 && timerisset(&timer.it_value));
        *latest = seconds_on(CLOCK_MONOTONIC);
    } while (timer.it_value.tv_usec < 100 || *latest - *earliest > 0.0005);
    *earliest += in_seconds(timer.it_value) - 0.00001;
    *latest += in_seconds(timer.it_value) + 0.00001;
}

static void on_alarm(int number)
{
    (void)number;
}

/* However late a signal comes, the next is due a whole number of intervals after the first. */
CASE(an_interval_timer_does_not_drift)
{
    const double interval = 0.0097;
    double first_earliest, first_latest, earliest, latest;
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 9700}, {0, 9700}}, NULL) == 0);
    find_next_ring(&first_earliest, &first_latest);
    for (int ring = 0; ring < 10; ring++) {
        pause();
        find_next_ring(&earliest, &latest);
        int intervals = (int)((latest - first_earliest) / interval);
        CHECK(intervals > ring && intervals * interval >= earliest - first_latest);
    }
    struct itimerval off = {.it_interval = {1, 0}};
    CHECK(setitimer(ITIMER_REAL, &off, NULL) == 0 && getitimer(ITIMER_REAL, &off) == 0);
    CHECK(!timerisset(&off.it_value) && !timerisset(&off.it_interval));
}
