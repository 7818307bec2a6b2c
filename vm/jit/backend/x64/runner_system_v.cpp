// How C++ enters compiled code on Linux.
//
// This saves the registers that the System V convention makes the callee keep. The unwind information lets a C++
// exception from a handler restore them, whatever compiled code has put there.
asm(R"(
  .pushsection .text
  .p2align 4
  .globl perigee_run_handlers
  .hidden perigee_run_handlers
  .type perigee_run_handlers, @function
perigee_run_handlers:
  .cfi_startproc
  .irp saved, rbp, rbx, r12, r13, r14, r15
    push %\saved
    .cfi_adjust_cfa_offset 8
    .cfi_rel_offset \saved, 0
  .endr
  sub $24, %rsp
  .cfi_adjust_cfa_offset 24
  mov %rdi, (%rsp)
  mov %rsi, 8(%rsp)
  jmp 2f
1:
  mov (%rsp), %rdi
  mov 16(%rsi), %rdx
  mov 8(%rsi), %rsi
  call *%rcx
  mov 8(%rsp), %rsi
2:
  mov (%rsi), %rcx
  test %rcx, %rcx
  jnz 1b
  add $24, %rsp
  .cfi_adjust_cfa_offset -24
  .irp saved, r15, r14, r13, r12, rbx, rbp
    pop %\saved
    .cfi_adjust_cfa_offset -8
    .cfi_restore \saved
  .endr
  ret
  .cfi_endproc
  .size perigee_run_handlers, . - perigee_run_handlers
  .popsection
)");
