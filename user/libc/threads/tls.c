#include "user/libc/threads/tls.h"

#include "user/libc/call.h"

#include <elf.h>
#include <string.h>
#include <sys/mman.h>

/* The program's own header.  A linker script may have left it out of memory. */
extern const Elf32_Ehdr __ehdr_start __attribute__((weak));

static const Elf32_Phdr *find_pattern(void)
{
    const Elf32_Ehdr *file = &__ehdr_start;
    for (int i = 0; file && i < file->e_phnum; i++) {
        const Elf32_Phdr *segment = (const Elf32_Phdr *)((const char *)file + file->e_phoff) + i;
        if (segment->p_type == PT_TLS)
            return segment;
    }
    return NULL;
}

static uintptr_t align_up(uintptr_t value, uintptr_t alignment)
{
    return alignment ? (value + alignment - 1) & -alignment : value;
}

size_t __quire_tls_size(void)
{
    const Elf32_Phdr *pattern = find_pattern();
    return pattern ? pattern->p_memsz + 2 * pattern->p_align + sizeof(char *) : 0;
}

char *__quire_tls_copy(char *memory)
{
    const Elf32_Phdr *pattern = find_pattern();
    char *start = (char *)align_up((uintptr_t)memory, pattern->p_align);
    char *base = start + align_up(pattern->p_memsz, pattern->p_align);
    memcpy(start, (const void *)pattern->p_vaddr, pattern->p_filesz);
    *(char **)base = base;
    return base;
}

void __quire_tls_start(void)
{
    size_t size = __quire_tls_size();
    if (size == 0)
        return;
    int memory =
        QUIET_CALL(mmap, 0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (is_error(memory)) {
        static const char message[] = "no memory for the program's thread-local variables\n";
        QUIET_CALL(write, 2, message, sizeof message - 1);
        QUIET_CALL(exit, 127);
    }
    QUIET_CALL(set_tls, __quire_tls_copy((char *)memory));
}
