// `pcall` and `xpcall`, around a function that is inlined as a whole. Compiled code itself raises no error: it exits
// first. So the protection costs nothing until an exit, which makes the CallRecord that the builtin would have made.
#include "compiler/dialect/execution.h"
#include "vm/interpreter/calls.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"

namespace perigee::jit::intrinsics {
namespace {

// Lays the frames out as enter_pcall and enter_xpcall do.
void inline_protected(Builder& b, const BuiltinCall& call, bool has_handler) {
  const int callee = call.first + (has_handler ? 1 : 0);
  const int end = call.first + call.count;
  const bool has_failed = b.feedback().result.has(Tag::false_value);
  // The profiler would not see the builtin among the callers.
  if (callee >= end || has_failed || b.saw(Feedback::protects_calls) || b.state.profiler.are_set()) return;
  if (!b.code.uses(Optimization::pcall_inlining)) return;
  if (has_handler && !call.has(1, Tag::closure) && !call.has(1, Tag::native_function)) return;
  Function* known = known_function(b, call.first);
  auto* function = known != nullptr ? known : static_cast<Function*>(b.feedback().objects().protected_function.object);
  if (function == nullptr || !call.has(0, Tag::closure) || !can_inline(b, *function, callee, end - callee - 1)) return;

  Node* closure = call.expect(0, Tag::closure);
  if (known == nullptr) b.guard(is_equal(b.load(member::function.of(closure)), b.object_constant(function)));
  if (has_handler) {
    const Tag tag = call.tags(1).first();
    b.stack.write(call.first, boxed(b, tag, call.expect(1, tag)));
  }
  b.stack.write(call.first - 1, {link_constant(b, link_of(b.pc())), b.object_constant(&call.function)});
  b.stack.write(callee, {link_constant(b, Link(Link::Kind::recorded)), closure});
  inline_frame(b, *function, callee, end, {&b.frame(), b.pc(), ProtectedCall{call.first, has_handler}});
}

}  // namespace

void protected_call(Builder& b, const BuiltinCall& call) { inline_protected(b, call, false); }
void protected_call_with_handler(Builder& b, const BuiltinCall& call) {
  if (call.count == 2 || rule::xpcall_passes_arguments(b.state.dialect)) inline_protected(b, call, true);
}

}  // namespace perigee::jit::intrinsics
