#include "vm/jit/baseline/baseline_code.h"

#include "vm/interpreter/interpreter.h"
#include "vm/loader/patching.h"

namespace perigee::jit {

// A function that has optimized code for its start keeps that.
void BaselineCode::activate() {
  if (is_retired) return;
  is_active = true;
  patch_all(function.code.instructions, Opcode::enter_baseline);
  if (function.start == function.code.instructions.data()) function.entry = entry;
}

void BaselineCode::deactivate() {
  if (!std::exchange(is_active, false)) return;
  remove_patches(function.code.instructions);
  if (function.entry == entry) function.entry = enter_interpreted;
}

void BaselineCode::retire() {
  deactivate();
  is_retired = true;
  for (CallSite& site : calls) {
    site.call.handler = return_to_interpreter;
    site.continuation.instruction.handler = resume_interpreted;
  }
}

}  // namespace perigee::jit
