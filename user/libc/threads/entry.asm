; Where every thread but the first starts.  Its stack is empty.

global __quire_thread_entry:function
extern __quire_thread_main

section .text
__quire_thread_entry:
    xor ebp, ebp                        ; backtraces end here
    and esp, -16
    call __quire_thread_main
