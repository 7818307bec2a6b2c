// How C++ enters compiled code on Windows.
//
// This saves the registers that the convention makes the callee keep. The unwind information lets a C++ exception from
// a handler restore them, whatever compiled code has put there. The frame has the handlers' shadow space, the
// NextHandler at 32, the State at 40, and the vector registers from 48 on.
asm(R"(
  .text
  .p2align 4
  .globl perigee_run_handlers
  .seh_proc perigee_run_handlers
perigee_run_handlers:
  .irp saved, rbp, rbx, rsi, rdi, r12, r13, r14, r15
    push %\saved
    .seh_pushreg %\saved
  .endr
  sub $216, %rsp
  .seh_stackalloc 216
  .irp saved, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps %xmm\saved, 16 * \saved - 48(%rsp)
    .seh_savexmm %xmm\saved, 16 * \saved - 48
  .endr
  .seh_endprologue
  mov %rdx, 32(%rsp)
  mov %rcx, 40(%rsp)
  jmp 2f
1:
  mov 40(%rsp), %rdi
  mov %rdi, %rcx
  mov 16(%rdx), %r8
  mov 8(%rdx), %rdx
  call *%rax
  mov 32(%rsp), %rdx
2:
  mov (%rdx), %rax
  test %rax, %rax
  jnz 1b
  .irp saved, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps 16 * \saved - 48(%rsp), %xmm\saved
  .endr
  add $216, %rsp
  .irp saved, r15, r14, r13, r12, rdi, rsi, rbx, rbp
    pop %\saved
  .endr
  ret
  .seh_endproc
)");
