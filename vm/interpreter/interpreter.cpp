#include "vm/interpreter/interpreter.h"

#include <stdexcept>

#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/handlers.h"
#include "vm/interpreter/tracing.h"
#include "vm/interpreter/unwinding.h"
#include "vm/loader/lowering.h"
#include "vm/loader/patching.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/errors.h"

namespace perigee {
namespace {

// Past State::deepest_nesting, there is this much more room for the message handler of that error.
constexpr int nesting_for_handlers = State::deepest_nesting / 10;

// Counts a run of the VM, also when a host's own exception passes through it.
class NestedRun {
 public:
  NestedRun(State& state, const Thread* awaited) : state_(state), outer_(std::exchange(state.awaited_thread, awaited)) {
    ++state.native_depth;
  }
  NestedRun(const NestedRun&) = delete;
  NestedRun& operator=(const NestedRun&) = delete;
  ~NestedRun() {
    --state_.native_depth;
    state_.awaited_thread = outer_;
  }

 private:
  State& state_;
  const Thread* outer_;
};

void check_nesting(Thread& thread) {
  State& state = thread.state;
  if (state.native_depth == State::deepest_nesting) raise_runtime_error(thread, {"C stack overflow"});
  if (state.native_depth >= State::deepest_nesting + nesting_for_handlers) {
    raise(state, state.handler_error_message, Status::handler_error);
  }
}

// The general way, which may raise an error, and so is a handler.
void enter_for_native_caller(State& state, Value* callee, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  check_nesting(thread);
  enter_function(thread, callee, thread.top, Link(Link::Kind::recorded));
}

}  // namespace

Interpreter::Interpreter(State& state) : state_(state) {
  make_plain(lower_instruction_, Opcode::lower);
  state.dispatch = fast_handlers(state);
}

// False if an error was thrown, which is then pending.
template <typename Start>
PERIGEE_INLINE bool Interpreter::run_until_throw(Start start) {
  try {
    start();
    run_handlers();
    return true;
  } catch (const LuaError&) {
    return false;
  } catch (const std::bad_alloc&) {
    state_.error = {state_.out_of_memory_message, Status::memory_error};
  } catch (const std::length_error&) {
    state_.error = {state_.out_of_memory_message, Status::memory_error};
  }
  return false;
}

[[gnu::noinline]] Status Interpreter::run_after_error() {
  while (!run_until_throw([this] { run_next(state_, unwind); })) continue;
  return state_.exit_status;
}

template <typename Start>
Status Interpreter::run(const Thread* awaited_thread, Start start) {
  const NestedRun nested(state_, awaited_thread);
  Catcher catcher(state_);
  if (PERIGEE_SET_JUMP(catcher.landing) == 0) {
    if (run_until_throw(start)) return state_.exit_status;
  }
  return run_after_error();
}

inline void Interpreter::run_handlers() {
  if (optimizer_ != nullptr) return optimizer_->run_handlers(state_, state_.next);
  while (const Handler handler = state_.next.handler) handler(state_, state_.next.base, state_.next.pc);
}

Status Interpreter::run_call(Thread& thread, Value* callee) {
  if (state_.native_depth + 1 < State::deepest_nesting && callee->is_closure() && !state_.interrupt_flags.any() &&
      has_room_for(state_, callee + 1, *callee->as_closure()->function)) [[likely]] {
    Link(Link::Kind::recorded).store_in(*callee);
    state_.open_end = thread.top;
    run_next(state_, callee->as_closure()->function->entry, callee + 1);
  } else {
    run_next(state_, enter_for_native_caller, callee);
  }
  return run(&thread, [] {});
}

Status Interpreter::run_coroutine(Thread& coroutine, int argument_count) {
  return run(nullptr, [&] { enter_coroutine(coroutine, argument_count, true); });
}

bool Interpreter::is_inside_implicit_call(Value* base) const { return has_implicit_caller(base); }

void Interpreter::prepare(Function& function) {
  function.start = &lower_instruction_;
  function.entry = enter_interpreted;
  function.calls_until_hot =
      optimizer_ != nullptr ? optimizer_->function_threshold.for_calls_of(*function.proto) : never_hot;
}

void Interpreter::prepare(NativeFunction& function) { function.entry = entry_of(function.intrinsic, state_.dialect); }

void Interpreter::update_dispatch() noexcept {
  const auto is_tracing = [this] {
    return state_.interrupt_flags.has(InterruptFlags::Reason::hooks) ||
           state_.interrupt_flags.has(InterruptFlags::Reason::interrupt);
  };
  const auto is_counting = [this] { return state_.interrupt_flags.has(InterruptFlags::Reason::counting); };
  if (!is_tracing() && !is_counting()) state_.dispatch = fast_handlers(state_);
  // A signal or the debugger's thread may have interrupted the state during that copy.
  std::atomic_signal_fence(std::memory_order_seq_cst);
  if (!is_tracing() && is_counting()) state_.dispatch.fill(count_and_run);
  std::atomic_thread_fence(std::memory_order_seq_cst);
  if (is_tracing()) state_.dispatch.fill(trace_instruction);
}

void Interpreter::ensure_lowered(Value* base) {
  Function& function = function_of(base);
  if (!function.code.instructions.empty()) return;
  save(state_, base, nullptr, state_.open_end);
  lower(state_, function, optimizer_ != nullptr ? optimizer_->loop_threshold : HotnessThreshold{never_hot});
  function.start = function.code.instructions.data();
  if (state_.monitor != nullptr) state_.monitor->function_lowered(function);
}

void Interpreter::set_breakpoints(Function& function, const std::function<bool(const Instruction&)>& wants_one) {
  const std::span<Instruction> code = function.code.instructions;
  bool has_any = false;
  for (std::size_t index = 0; index < code.size() && !has_any; index += size_of(code[index].plain))
    has_any = wants_one(code[index]);
  if (!has_any && !function.has_breakpoints) return;
  const bool has_changed = std::exchange(function.has_breakpoints, has_any) != has_any;
  if (has_any && has_changed && optimizer_ != nullptr) optimizer_->breakpoints_changed(function);
  set_patches(code, Opcode::breakpoint, wants_one);
  if (!has_any && optimizer_ != nullptr) optimizer_->breakpoints_changed(function);
}

void enter_interpreted(State& state, Value* base, Instruction* /*pc*/) {
  const Function& function = function_of(base);
  if (!has_room_for(state, base, function)) [[unlikely]] {
    // The call is made again, the general way, so that a stack overflow is the caller's.
    Instruction* call = Link::in(base[-1]).pc();
    base[-1].tag = Tag::closure;
    PERIGEE_TAIL return call_generally(state, &at(base - 1, -call->a), call);
  }
  add_missing_arguments(base, state.open_end, function);
  PERIGEE_TAIL return start_function(state, base, function.start);
}

void collect_and_resume(State& state, Value* first_dead, Instruction* next_pc) {
  Thread& thread = *state.thread;
  if (state.interrupt_flags.has(InterruptFlags::Reason::collection)) [[unlikely]] {
    // What dead registers hold must not keep an object from its finalizer.
    for (Value* slot = first_dead; slot < thread.top; ++slot) slot->tag = Tag::nil;
    collect_at_safe_point(thread);
  }
  resume_at(state, thread.base, next_pc);
}

}  // namespace perigee
