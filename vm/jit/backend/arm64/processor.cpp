// What arm64 has to offer, and how C++ enters compiled code.
#include <array>

#include "vm/jit/backend/backend.h"
#include "vm/jit/code/scratch.h"

// Saves the registers that AAPCS64 makes the callee keep, but for d8 to d15, which compiled code leaves alone. The
// unwind information lets a C++ exception from a handler restore them, whatever compiled code has put there.
asm(R"(
  .macro perigee_save first, second, offset
    stp \first, \second, [sp, \offset]
    .cfi_rel_offset \first, \offset
    .cfi_rel_offset \second, \offset + 8
  .endm
  .pushsection .text
  .p2align 4
  .globl perigee_run_handlers
  .hidden perigee_run_handlers
  .type perigee_run_handlers, %function
perigee_run_handlers:
  .cfi_startproc
  hint 34  // a landing pad, where branch targets are checked
  sub sp, sp, 112
  .cfi_adjust_cfa_offset 112
  perigee_save x29, x30, 0
  mov x29, sp
  perigee_save x19, x20, 16
  perigee_save x21, x22, 32
  perigee_save x23, x24, 48
  perigee_save x25, x26, 64
  perigee_save x27, x28, 80
  stp x0, x1, [sp, 96]
  b 2f
1:
  ldp x1, x2, [x4, 8]
  blr x3
2:
  ldp x0, x4, [sp, 96]
  ldr x3, [x4]
  cbnz x3, 1b
  ldp x19, x20, [sp, 16]
  ldp x21, x22, [sp, 32]
  ldp x23, x24, [sp, 48]
  ldp x25, x26, [sp, 64]
  ldp x27, x28, [sp, 80]
  ldp x29, x30, [sp], 112
  .cfi_adjust_cfa_offset -112
  .irp saved, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28, x29, x30
    .cfi_restore \saved
  .endr
  ret
  .cfi_endproc
  .size perigee_run_handlers, . - perigee_run_handlers
  .popsection
  .purgem perigee_save
)");

namespace perigee::jit {

extern "C" void perigee_run_handlers(State& state, const NextHandler& next);

HandlerRunner handler_runner() { return perigee_run_handlers; }

std::string_view processor_name() { return "arm64"; }

std::string_view missing_instructions() { return {}; }

// assembler.h names the others. x18 may be the platform's, x29 is the frame pointer, and x30 keeps the address that the
// last Handler of a chain returns to.
const MachineRegisters& machine_registers() {
  static constexpr std::array<std::uint8_t, 23> words = {3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14,
                                                         15, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28};
  static constexpr std::array<std::uint8_t, 22> floats = {0,  1,  2,  3,  4,  5,  6,  7,  16, 17, 18,
                                                          19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29};
  static constexpr MachineRegisters registers{words, 13, floats, scratch::spill_slot_count};
  return registers;
}

}  // namespace perigee::jit
