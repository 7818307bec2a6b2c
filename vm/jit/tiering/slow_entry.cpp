#include "vm/jit/tiering/slow_entry.h"

#include "vm/interpreter/calls.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stack.h"

namespace perigee::jit {
namespace {

// Whether the hooks and interrupts of this moment let the code run.
bool may_enter(Tiering& tiering, Code& code) {
  const State& state = tiering.state;
  if (state.interrupt_flags.has(InterruptFlags::Reason::hooks) ||
      state.interrupt_flags.has(InterruptFlags::Reason::interrupt))
    return false;
  if (!state.interrupt_flags.has(InterruptFlags::Reason::counting)) return true;
  if (!wants_counting_code(state)) return false;
  if (code.counts_instructions) return state.thread->hook_countdown > code.longest_unchecked_run;
  if (++code.refusal_count > tiering.policy.allowed_exits(code)) {
    code.profile->meets_count_hook = true;
    tiering.registry.invalidate(code, "it is to run under a count hook");
  }
  return false;
}

}  // namespace

Value* serve_collector(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  if (!state.interrupt_flags.has(InterruptFlags::Reason::collection)) return base;
  Profile& profile = *Profile::of(function_of(base));
  const RegisterSet& live = profile.flow().live_at(profile.index_of(pc));
  for (Value* slot = base; slot < thread.top; ++slot) {
    if (!live[slot - base]) slot->tag = Tag::nil;
  }
  collect_at_safe_point(thread);
  return thread.base;
}

void enter_slowly(Tiering& tiering, Value* base, Code& code) {
  State& state = tiering.state;
  Profile& profile = *code.profile;
  Function& function = profile.function;
  Instruction* start = profile.instruction(code.entry_index);
  const EntryPoint& entry = code.entry_point();
  if (!code.is_osr && !function.proto->is_vararg) {
    if (!has_room_for(state, base, function)) return run_next(state, enter_interpreted, base);
    add_missing_arguments(base, state.open_end, function);
  }

  // A collection may invalidate the code, and even free it. Growing the stack may collect too.
  base = serve_collector(state, base, start);
  Thread& thread = *state.thread;
  if (entry.code == nullptr) return resume_at(state, base, start);
  const auto missing = std::max<std::ptrdiff_t>(base + entry.code->slot_count - thread.top, 0);
  if (!may_enter(tiering, *entry.code) || !try_reserve(thread, missing)) return resume_at(state, base, start);
  entry.code != nullptr ? run_next(state, entry.code->body, thread.base) : resume_at(state, thread.base, start);
}

}  // namespace perigee::jit
