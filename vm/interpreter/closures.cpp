#include "vm/interpreter/closures.h"

#include <algorithm>

#include "compiler/bytecode/step.h"
#include "compiler/dialect/execution.h"
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/moves.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/loading.h"

namespace perigee {
namespace {

bool can_reuse_last_closure(const State& state, const Function& function, Closure& parent, const Value* base) {
  if (function.last_closure_cycle != state.collection_count) return false;
  Upvalue* const* upvalue = function.last_closure->upvalues().data();
  return std::ranges::all_of(function.proto->captures, [&](const Capture& capture) {
    return (*upvalue++)->location ==
           (capture.in_stack ? base + capture.index : parent.upvalues()[capture.index]->location);
  });
}

}  // namespace

Closure* new_closure(State& state, Function& function, Closure& parent, Value* base) {
  if (function.last_closure != nullptr) {
    if (rule::reuses_closures(state.dialect) && can_reuse_last_closure(state, function, parent, base))
      return function.last_closure;
    function.has_many_closures = true;
  }

  // The upvalues come first, as the thread keeps them alive, and the closure is then complete as soon as it exists.
  const std::span<const Capture> captures = function.proto->captures;
  std::array<Upvalue*, UINT8_MAX> upvalues;
  for (std::size_t position = 0; position < captures.size(); ++position) {
    const Capture& capture = captures[position];
    upvalues[position] =
        capture.in_stack ? state.thread->capture(state, base + capture.index) : parent.upvalues()[capture.index];
  }
  auto* closure = state.make<Closure>(Closure::size_for(captures.size()), &function, captures.size());
  for (std::size_t position = 0; position < captures.size(); ++position)
    closure->upvalues()[position] = upvalues[position];
  function.last_closure = closure;
  function.last_closure_cycle = state.collection_count;
  return closure;
}

void make_closure(State& state, Value* base, Instruction* pc) {
  save(state, base, pc);
  Function* function = function_of(base).children()[pc->child];
  if (function == nullptr) function = load_child(state, function_of(base), pc->child);
  at(base, pc->a) = new_closure(state, *function, closure_of(base), base);
  collect_and_resume(state, &at(base, pc->b), pc + 1);
}

void set_upvalue_with_barrier(State& state, Value* base, Instruction* pc) {
  state.write_barrier(upvalue_of(base, pc->b));
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

void close_generally(State& state, Value* base, Instruction* pc) {
  const Value* level = &at(base, pc->a);
  state.thread->close_upvalues(state, level);
  if (!state.thread->has_variables_to_close_from(level)) return resume_at(state, base, pc + 1);

  const auto list_size = static_cast<int>(pc->b == open_list ? state.open_end - base : 0);
  Thread& thread = save(state, base, pc, base + list_size);
  const int argument_count = push_closing_call(thread, {});
  thread.top -= 1 + argument_count;
  if (argument_count == 1) return call_metamethod(thread, thread.top[0], {thread.top[1]}, list_size);
  call_metamethod(thread, thread.top[0], {thread.top[1], thread.top[2]}, list_size);
}

void mark_to_close_generally(State& state, Value* base, Instruction* pc) {
  mark_to_close(save(state, base, pc), &at(base, pc->a));
  resume_at(state, base, pc + 1);
}

void refuse_definition(State& state, Value* base, Instruction* pc) {
  const Proto& proto = *function_of(base).proto;
  const Operand name = decode(proto, function_of(base).proto_pc(pc)).b;
  const std::string_view text = name.kind == Operand::Kind::constant ? proto.constants[name.index].string() : "?";
  raise_runtime_error(save(state, base, pc), {"global '", text, "' already defined"});
}

}  // namespace perigee
