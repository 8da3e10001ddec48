/* The state in which the i386 ABI says that a program starts.  Link with -Wl,-e,probe. */
#include "check.h"

enum { AUXILIARY_END = 0, ARITHMETIC_AND_DIRECTION_FLAGS = 0xCD5 };

uint32_t *first_esp, first_edx, first_flags, first_mxcsr;
struct {
    uint32_t control, status, tags, rest[4];
} first_x87;

__asm__(".pushsection .text; .globl probe; probe:"
        "pushf; popl first_flags; mov %esp, first_esp; mov %edx, first_edx;"
        "fnstenv first_x87; stmxcsr first_mxcsr; jmp _start; .popsection");

ROLE(fresh)
{
    CHECK((uintptr_t)first_esp % 16 == 0 && first_edx == 0);
    CHECK((first_flags & ARITHMETIC_AND_DIRECTION_FLAGS) == 0);
    CHECK((uint16_t)first_x87.control == 0x37F && (uint16_t)first_x87.status == 0);
    CHECK((uint16_t)first_x87.tags == 0xFFFF && first_mxcsr == 0x1F80);

    uint32_t *argv = first_esp + 1, *envp = argv + first_esp[0] + 1, *auxiliary = envp + 2;
    CHECK(envp[-1] == 0 && envp[0] != 0 && envp[1] == 0);
    while (auxiliary[0] != AUXILIARY_END)
        auxiliary += 2;
    CHECK((uintptr_t)(auxiliary + 2) <= argv[0]);
}

/* The length of the environment decides how much padding the stack has. */
CASE(after_an_untidy_program)
{
    for (int length = 0; length < 16; length++) {
        char *arguments[] = {self, "--role", "fresh", NULL};
        char *environment[] = {&"0123456789ABCDEF=x"[length], NULL};
        uint16_t control = 0xC7F; /* both round towards zero */
        uint32_t mxcsr = 0x7FBF;
        IN_CHILD(__asm__ volatile("fldcw %0; ldmxcsr %1; fld1" : : "m"(control), "m"(mxcsr));
                 CHECK(execve(self, arguments, environment) == 0));
    }
}
