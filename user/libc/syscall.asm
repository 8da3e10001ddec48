; The parts of the system layer that C cannot express.  The numbers are kernel/abi/syscalls.h's.

SYS_VFORK     equ 3
SYS_SIGRETURN equ 26
SYS_MMAP      equ 31

global __quire_syscall:function, __quire_sigreturn:function, vfork:function
extern __quire_result

section .text

; int __quire_syscall(int number, int a, int b, int c, int d, int e, int f);
__quire_syscall:
    push ebp
    mov ebp, esp
    push ebx
    push esi
    push edi
    mov eax, [ebp + 8]
    mov ebx, [ebp + 12]
    mov ecx, [ebp + 16]
    mov edx, [ebp + 20]
    mov esi, [ebp + 24]
    mov edi, [ebp + 28]
    cmp eax, SYS_MMAP                   ; for the other calls EBP stays a frame pointer
    cmove ebp, [ebp + 32]               ; no label, which gdb would take for a function
    int 0x80
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret

; A signal handler returns to here.
__quire_sigreturn:
    mov eax, SYS_SIGRETURN
    int 0x80

; The child will overwrite the stack, so the return address waits in a register.
vfork:
    pop ecx
    mov eax, SYS_VFORK
    int 0x80
    push ecx
    push eax
    call __quire_result
    add esp, 4
    ret
