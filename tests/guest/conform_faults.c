/* Each case of the fault handler, and each way in which a program can go wrong. */
#include "check.h"

static char bss[64 * PAGE];
static char data[16 * PAGE] = {[0] = 1, [7 * PAGE + 5] = 2, [16 * PAGE - 1] = 3};
static const char constants[16 * PAGE] = {[0] = 4, [9 * PAGE] = 5};

CASE(new_pages_are_zero)
{
    CHECK(munmap(filled(64, 1), 64 * PAGE) == 0); /* leave dirty frames about */
    char *pages = map_private(64);
    squeeze();
    CHECK(is_zero(pages, 64 * PAGE));
    CHECK(is_zero(bss, sizeof bss));
}

CASE(writing_a_page_that_was_only_read_leaves_others_zero)
{
    char *pages = map_private(2);
    CHECK(is_zero(pages, 2 * PAGE));
    squeeze();
    fill(pages, 1, 1);
    CHECK(is_zero(pages + PAGE, PAGE) && is_zero(map_private(1), PAGE));
}

CASE(pages_arrive_on_demand)
{
    char *pages = map_private(64);
    CHECK(resident_pages(pages, 64) == 0);
    long before = faults();
    poke(pages + 40 * PAGE, 1);
    CHECK(faults() > before);
    CHECK(resident_pages(pages + 40 * PAGE, 1) == 1 && resident_pages(pages, 16) == 0);
}

CASE(data_comes_from_the_executable)
{
    squeeze();
    CHECK(peek(data) == 1 && peek(&data[7 * PAGE + 5]) == 2 && peek(&data[16 * PAGE - 1]) == 3);
    CHECK(peek(constants) == 4 && peek(&constants[9 * PAGE]) == 5);
    poke(data, 9);
    squeeze();
    CHECK(peek(data) == 9 && peek(&data[7 * PAGE + 5]) == 2);
}

CASE(pages_come_back_from_swap)
{
    char *pages = filled(MANY_PAGES, 1);
    squeeze();
    CHECK(holds(pages, MANY_PAGES, 1));
    fill(pages, 8, 5000); /* the copies in swap are now stale */
    squeeze();
    CHECK(holds(pages, 8, 5000) && holds(pages + 8 * PAGE, MANY_PAGES - 8, 9));
}

CASE(child_writes_are_private)
{
    char *pages = filled(16, 1);
    squeeze();
    IN_CHILD({
        CHECK(holds(pages, 16, 1));
        fill(pages, 16, 100);
        squeeze();
        CHECK(holds(pages, 16, 100));
    });
    CHECK(holds(pages, 16, 1));
}

CASE(parent_writes_are_private)
{
    int go[2];
    char *pages = filled(16, 1), byte;
    CHECK(pipe(go) == 0);
    pid_t child = SPAWN(CHECK(read(go[0], &byte, 1) == 1 && holds(pages, 16, 1)));
    fill(pages, 8, 100);
    squeeze();
    fill(pages + 8 * PAGE, 8, 108);
    CHECK(write(go[1], "", 1) == 1);
    CHECK(outcome(child) == 0 && holds(pages, 16, 100));
}

CASE(three_generations_share_and_part)
{
    char *pages = filled(3, 1);
    IN_CHILD({
        fill(pages + PAGE, 1, 50);
        IN_CHILD({
            squeeze();
            fill(pages + 2 * PAGE, 1, 51);
            CHECK(holds(pages, 1, 1) && holds(pages + PAGE, 2, 50));
        });
        CHECK(holds(pages + PAGE, 1, 50) && holds(pages + 2 * PAGE, 1, 3));
    });
    CHECK(holds(pages, 3, 1));
}

CASE(a_system_call_copies_on_write)
{
    int fd = scratch_file(4, 100);
    char *pages = filled(4, 1);
    IN_CHILD(CHECK(read(fd, pages, 4 * PAGE) == 4 * PAGE && holds(pages, 4, 100)));
    CHECK(holds(pages, 4, 1));
}

/* Uses a page of stack at each level.  A negative DEPTH is never reached. */
static void descend(long depth)
{
    unsigned page[1024];
    fill(opaque(page), 1, depth);
    if (depth == 0)
        squeeze();
    else
        descend(depth - 1);
    CHECK(holds(page, 1, depth));
}

CASE(the_stack_grows)
{
    descend(600);
}

CASE(the_stack_grows_in_one_leap)
{
    char array[2 * MIB];
    poke(array, 7);
    squeeze();
    CHECK(peek(array) == 7 && peek(array + MIB) == 0);
}

CASE(a_system_call_grows_the_stack)
{
    int fd = scratch_file(4, 1);
    char *below = (char *)__builtin_frame_address(0) - MIB;
    CHECK(read(fd, opaque(below), 4 * PAGE) == 4 * PAGE);
    CHECK(holds(opaque(below), 4, 1));
}

CASE(endless_recursion)
{
    DIES(SIGSEGV, descend(-1));
}

CASE(the_stack_has_a_limit)
{
    set_limit(RLIMIT_STACK, MIB);
    descend(150);
    DIES(SIGSEGV, descend(300));
}

CASE(null_pointer)
{
    DIES(SIGSEGV, peek(NULL));
    DIES(SIGSEGV, poke(NULL, 1));
    DIES(SIGSEGV, ((void (*)(void))opaque(NULL))());
}

CASE(text_and_constants_are_read_only)
{
    DIES(SIGSEGV, poke((void *)descend, 1));
    squeeze();
    DIES(SIGSEGV, poke(opaque(constants), 1));
}

CASE(kernel_memory_is_out_of_reach)
{
    DIES(SIGSEGV, peek(KERNEL_MEMORY));
    DIES(SIGSEGV, poke(KERNEL_MEMORY, 1));
    DIES(SIGSEGV, ((void (*)(void))KERNEL_MEMORY)());
    DIES(SIGSEGV, peek((void *)-1));
}

CASE(privileged_instructions)
{
    DIES(SIGSEGV, __asm__ volatile("cli"));
    DIES(SIGSEGV, __asm__ volatile("hlt"));
    DIES(SIGSEGV, __asm__ volatile("inb $0x60, %%al" :: : "eax"));
    DIES(SIGSEGV, __asm__ volatile("int $14"));
}

CASE(other_exceptions)
{
    DIES(SIGILL, __asm__ volatile("ud2"));
    DIES(SIGTRAP, __asm__ volatile("int3"));
    DIES(SIGFPE, __asm__ volatile("xor %%ecx, %%ecx; div %%ecx" :: : "eax", "ecx", "edx"));
}

static void exit_with_code(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    _exit(info->si_code);
}

/* The si_code of the trap from TOP / BOTTOM, with the x87's exceptions in UNMASKED switched on. */
static int code_of_division(int unmasked, long double top, long double bottom)
{
    struct sigaction action = {.sa_sigaction = exit_with_code, .sa_flags = SA_SIGINFO};
    volatile long double operands[] = {top, bottom};
    uint16_t control = 0x37F & ~unmasked;
    return outcome(SPAWN({
        CHECK(sigaction(SIGFPE, &action, NULL) == 0);
        __asm__ volatile("fnclex; fldcw %0" : : "m"(control));
        operands[0] /= operands[1];
        __asm__ volatile("fwait");
    }));
}

CASE(floating_point_traps_say_why)
{
    enum { ALL = 0x3F, INEXACT = 0x20 };
    CHECK(code_of_division(ALL, 1, 2) == 0);
    CHECK(code_of_division(ALL, 0, 0) == FPE_FLTINV);
    CHECK(code_of_division(ALL, 1, 0) == FPE_FLTDIV);
    CHECK(code_of_division(ALL, 1e4000L, 1e-4000L) == FPE_FLTOVF);
    CHECK(code_of_division(ALL, 1e-4000L, 1e4000L) == FPE_FLTUND);
    CHECK(code_of_division(ALL, 1, 3) == FPE_FLTRES);
    CHECK(code_of_division(INEXACT, 1e4000L, 1e-4000L) == FPE_FLTRES);
}

static void check_efault(void *bad)
{
    int fd = scratch_file(1, 1), ends[2];
    CHECK(pipe(ends) == 0);
    FAILS(read(fd, bad, 16), EFAULT);
    FAILS(write(fd, bad, 16), EFAULT);
    FAILS(write(ends[1], bad, 16), EFAULT);
    FAILS(open(bad, O_RDONLY), EFAULT);
    FAILS(unlink(bad), EFAULT);
    FAILS(execv(bad, (char *[]){self, NULL}), EFAULT);
    FAILS(execv(self, bad), EFAULT);
    FAILS(execv(self, ((char *[]){self, bad, NULL})), EFAULT);
    FAILS(mincore(map_private(1), PAGE, bad), EFAULT);
    CHECK(file_holds(fd, 0, 1, 1));
}

CASE(bad_pointers_give_efault)
{
    check_efault(UNMAPPED);
    check_efault(KERNEL_MEMORY);
    check_efault(map(1, PROT_NONE, PRIVATE_ANON, -1));
}

CASE(a_buffer_that_ends_badly_loses_nothing_from_a_pipe)
{
    char *pages = map_private(2), rest[200];
    int ends[2];
    CHECK(pipe(ends) == 0 && write(ends[1], pages, 100) == 100 && close(ends[1]) == 0);
    CHECK(munmap(pages + PAGE, PAGE) == 0);
    ssize_t first = read(ends[0], pages + PAGE - 10, 100);
    CHECK(first <= 10 && read(ends[0], rest, sizeof rest) == 100 - (first > 0 ? first : 0));
}

CASE(a_system_call_cannot_write_read_only_memory)
{
    int fd = scratch_file(1, 1);
    char *page = filled(1, 100);
    CHECK(mprotect(page, PAGE, PROT_READ) == 0);
    FAILS(read(fd, page, 16), EFAULT);
    FAILS(read(fd, opaque((void *)descend), 16), EFAULT);
    CHECK(holds(page, 1, 100));
}

CASE(a_buffer_that_runs_into_a_hole)
{
    int fd = scratch_file(2, 1);
    char *pages = map_private(2);
    CHECK(munmap(pages + PAGE, PAGE) == 0);
    CHECK(read(fd, pages, 2 * PAGE) == PAGE && holds(pages, 1, 1));
    memcpy(pages + PAGE - 3, "abc", 3); /* NOLINT(bugprone-not-null-terminated-result) */
    FAILS(open(pages + PAGE - 3, O_RDONLY), EFAULT);
    memcpy(pages + PAGE - 2, "/", 2);
    CHECK(open(pages + PAGE - 2, O_RDONLY) >= 0);
}
