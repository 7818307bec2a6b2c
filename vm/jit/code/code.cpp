#include "vm/jit/code/code.h"

#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/loader/patching.h"

namespace perigee::jit {

void resume_interpreted(State& state, Value* base, Instruction* pc) {
  resume_at(state, base, reinterpret_cast<Fallback::Continuation*>(pc)->alternative.original);
}

void return_to_interpreter(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return return_to_call(state, base, pc);
}

void Fallback::Continuation::prepare(Instruction* original, Code* owner, bool serves_count_hook) {
  make_plain(instruction, Opcode::enter_compiled);
  instruction.a = serves_count_hook ? 1 : 0;
  alternative = {original, owner};
}

Fallback::Fallback(Instruction* original, Code* owner) : header{original, owner} {
  const int size = size_of(original->plain);
  std::copy_n(original, size, copy());
  make_plain(*copy(), original->plain);
  link_call(*copy());
  if (original->plain == Opcode::new_table) TableSite::of(copy()).last_table = nullptr;

  const auto add_continuation = [&](bool has_jumped, Instruction* alternative) {
    continuation(has_jumped).prepare(alternative, owner, owner->counts_instructions);
    continuation(has_jumped).instruction.handler = resume_interpreted;
  };
  add_continuation(false, original + size);
  if (!has_jump(original->plain)) return;
  add_continuation(true, original->target());
  copy()->set_jump(sizeof(Instruction) + sizeof(Continuation));
  if (format_of(original->plain) == Format::flow) copy()->branch.iterations_until_hot = Interpreter::never_hot;
}

void Code::redirect_fallbacks() {
  start.instruction.handler = resume_interpreted;
  for (Fallback& fallback : fallbacks) {
    fallback.continuation(false).instruction.handler = resume_interpreted;
    if (has_jump(fallback.copy()->plain)) fallback.continuation(true).instruction.handler = resume_interpreted;
    if (fallback.callee_base != 0) fallback.copy()->handler = return_to_interpreter;
  }
}

}  // namespace perigee::jit
