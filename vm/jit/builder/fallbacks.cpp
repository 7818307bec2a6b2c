#include "vm/jit/builder/fallbacks.h"

#include "vm/interpreter/handlers.h"
#include "vm/jit/builder/jumps.h"

namespace perigee::jit {

void require_no_inlined_protection(Builder& b) {
  const InlineFrame* frame = b.frame().protected_frame();
  if (frame == nullptr) return;
  for (; frame != nullptr; frame = frame->origin.caller->protected_frame())
    frame->origin.caller->profile.at(frame->origin.call).add(Feedback::protects_calls);
  b.exit(ExitReason::new_path);
}

void fall_back(Builder& b) {
  require_no_inlined_protection(b);
  const InlineFrame& frame = b.frame();
  Instruction* pc = b.pc();
  b.stack.store_all();
  Fallback& fallback = b.code.fallbacks.emplace_back(pc, &b.code);
  fallback.base = frame.base;
  const bool branches = has_jump(pc->plain);
  b.hand_over(branches ? Op::branching_fall_back : Op::fall_back, address_constant(b, plain_handler(pc->plain)),
              frame.base, fallback);

  const RegisterSet written = effects_of(*pc).written;
  for (int index = 0; index < frame.size(); ++index) {
    if (written[index]) b.stack.forget(frame.base + index);
  }
  b.stack.forget_from(frame.base + frame.size());
  if ((is_call(pc->plain) || pc->plain == Opcode::varargs || pc->plain == Opcode::unpack_varargs) && pc->c == open_list)
    b.stack.set_list_end(Path::dynamic_list);
  if (branches) b.fork([&] { go_to(b, pc->target()); }, [&] { go_on(b); });
  go_on(b);
}

void leave_to_interpreter(Builder& b) {
  b.stack.store_all();
  leave(b, address_constant(b, plain_handler(b.pc()->plain)), b.stack.pointer_to(b.frame().base),
        address_constant(b, b.pc()));
}

void leave(Builder& b, Node* handler, Node* base, Node* pc) {
  b.count_instruction();
  b.emit(Op::leave, {handler, base, pc});
  b.end_path();
}

}  // namespace perigee::jit
