#include "vm/interpreter/tracing.h"

#include <algorithm>
#include <array>

#include "compiler/dialect/luajit.h"
#include "compiler/dialect/numbers.h"
#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/data_building.h"
#include "vm/interpreter/handlers.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/loops.h"
#include "vm/interpreter/varargs.h"
#include "vm/loader/instruction_weights.h"
#include "vm/loader/patching.h"
#include "vm/runtime/hooks.h"

namespace perigee {
namespace {

bool is_traced(const Thread& thread) { return thread.hook.mask != 0 && !thread.is_in_hook; }
bool is_hooked(const Thread& thread, std::uint8_t event) {
  return (thread.hook.mask & event) != 0 && !thread.is_in_hook;
}

int line_of(const Function& function, Instruction* pc) {
  const std::span<const std::int32_t> lines = function.proto->lines;
  return lines.empty() ? -1 : lines[function.code.proto_pcs[pc - function.code.instructions.data()]];
}

// A line is new after a jump backward too, and at the start of a function.
PERIGEE_INLINE bool starts_line(const State& state, const Function& function, Instruction* previous, Instruction* pc) {
  if (!function.owns(previous) || pc <= previous) return true;
  // Where the first turn of a `for` is tested like the others, at the end of the loop, it starts with such a jump.
  const bool starts_loop =
      previous->plain == Opcode::for_prepare && pc < previous->target() && !rule::counts_loop_turns(state.dialect);
  return starts_loop || line_of(function, pc) != line_of(function, previous);
}

void trace_line(Thread& thread, Instruction* pc) {
  if (pc->plain == Opcode::iterator_loop) return;  // it ends the call before it, whatever line a 5.1 chunk gives it
  const Function& function = function_of(thread.base);
  Instruction* previous = std::exchange(thread.state.traced_pc, pc);
  if (!is_hooked(thread, Hook::on_line) || !starts_line(thread.state, function, previous, pc)) return;
  run_hook(thread, HookEvent::line, line_of(function, pc));
  thread.state.traced_pc = pc;
}

// These are not the program's own, and a frame cannot be inspected at them.
constexpr bool is_bookkeeping(Opcode opcode) {
  return opcode == Opcode::enter_compiled || opcode == Opcode::lower || opcode == Opcode::enter_varargs ||
         opcode == Opcode::pack_varargs || opcode == Opcode::tally;
}

constexpr auto counts_as_one = [] {
  std::array<bool, plain_opcode_count> table{};
  for (std::size_t index = 0; index < table.size(); ++index)
    table[index] = !is_bookkeeping(static_cast<Opcode>(index)) && !may_have_other_weight(static_cast<Opcode>(index));
  return table;
}();

// As in stock Lua, the instructions of a hook count too, but do not call it again.
[[gnu::noinline]] void count_weight(Thread& thread, const Instruction* pc) {
  const int weight = weight_of(function_of(thread.base), pc);
  if (weight == 0) return;
  thread.hook_countdown -= weight;
  if (thread.hook_countdown > 0) return;
  // A weight may have taken it past zero. Further than that, a signal handler has set the hook under compiled code.
  const int excess = std::min(-thread.hook_countdown, largest_weight - 1);
  thread.restart_countdown();
  const int count = thread.hook.count;
  if (count <= 0) return;
  thread.hook_countdown -= excess % count;
  for (int calls = 1 + excess / count; calls != 0 && !thread.has_yielded_in_hook; --calls) {
    if (is_hooked(thread, Hook::on_count)) run_hook(thread, HookEvent::count);
  }
}

void run_bookkeeping(State& state, Value* base, Instruction* pc) {
  const bool needs_interpreter =
      state.interrupt_flags.has(InterruptFlags::Reason::hooks) ||
      (state.interrupt_flags.has(InterruptFlags::Reason::counting) && !serves_count_hook(*pc));
  if (pc->plain == Opcode::enter_compiled && needs_interpreter)
    PERIGEE_TAIL return dispatch(state, base, reinterpret_cast<FallbackHeader*>(pc + 1)->original);
  PERIGEE_JUMP(plain_handler(pc->plain), state, base, pc);
}

// The thread describes the frame. An open list ends `list_size` slots above its base.
void run_instruction(Thread& thread, std::ptrdiff_t list_size) {
  State& state = thread.state;
  Instruction* pc = thread.pc;
  // A profiler may interrupt one instruction every time, and the JIT still needs feedback on it.
  const bool is_observed = pc->opcode == Opcode::observe && thread.hook.mask == 0;
  Handler handler = plain_handler(is_observed ? Opcode::observe : pc->plain);
  switch (thread.hook.mask != 0 ? pc->plain : Opcode::move) {
    case Opcode::call:
    case Opcode::call_open:
    case Opcode::tail_call:
      if (pc->b != open_list) list_size = pc->b / Instruction::register_scale;
      handler = pc->plain == Opcode::tail_call ? tail_call_generally : call_generally;
      break;
    case Opcode::iterator_call:
      list_size = copy_iterator(thread.base, pc) - thread.base;
      handler = call_generally;
      break;
    case Opcode::return_none:
    case Opcode::return_one:
    case Opcode::return_values: {
      const Value* first = &at(thread.base, pc->a);
      const Value* end = pc->b == open_list ? thread.base + list_size : &at(thread.base, pc->b);
      trace_return(thread, first, static_cast<int>(end - first));
      break;
    }
    default: break;
  }
  state.open_end = thread.base + list_size;
  run_next(state, handler, thread.base, pc);
}

[[gnu::noinline]] void trace_generally(State& state, Value* base, Instruction* pc) {
  const std::ptrdiff_t list_size = uses_open_list(*pc) ? state.open_end - base : 0;
  pc = function_of(base).original(pc);
  if (pc->plain == Opcode::build_data) show_start_of_data(function_of(base), pc);
  Thread& thread = save(state, base, pc, base + list_size);
  poll_interrupt(thread);
  if (pc->opcode == Opcode::breakpoint) state.monitor->breakpoint_reached(thread);
  const bool has_events = is_traced(thread);
  if ((thread.hook.mask & Hook::on_count) != 0) count_weight(thread, pc);
  if (has_events) {
    trace_line(thread, pc);
    if (thread.has_yielded_in_hook) {
      thread.on_resume = {.context = list_size};
      return yield_coroutine(thread, 0);
    }
  }
  run_instruction(thread, list_size);
}

[[gnu::noinline]] void weigh_and_run(State& state, Value* base, Instruction* pc) {
  if (is_bookkeeping(pc->plain)) PERIGEE_TAIL return run_bookkeeping(state, base, pc);
  Thread& thread = *state.thread;
  const Function& function = function_of(base);
  const int weight = weight_of(function, function.original(pc));
  if (thread.hook_countdown <= weight || pc->opcode == Opcode::breakpoint)
    PERIGEE_TAIL return trace_generally(state, base, pc);
  thread.hook_countdown -= weight;
  PERIGEE_JUMP(plain_handler(unfused(*pc)), state, base, pc);
}

// Most instructions give no event, and those of a hook never do.
template <bool counts>
PERIGEE_INLINE void trace_quickly(State& state, Value* base, Instruction* pc) {
  const Thread& thread = *state.thread;
  if (!thread.is_in_hook) {
    const Function& function = function_of(base);
    if (is_call(pc->plain) || is_return(pc->plain) || !function.owns(pc) ||
        (counts && thread.hook_countdown <= largest_weight) ||
        (is_hooked(thread, Hook::on_line) && starts_line(state, function, state.traced_pc, pc))) {
      PERIGEE_TAIL return trace_generally(state, base, pc);
    }
    state.traced_pc = pc;
  }
  if constexpr (counts) PERIGEE_TAIL return count_and_run(state, base, pc);
  PERIGEE_JUMP(plain_handler(pc->plain), state, base, pc);
}

}  // namespace

void trace_instruction(State& state, Value* base, Instruction* pc) {
  if (is_bookkeeping(pc->plain)) PERIGEE_TAIL return run_bookkeeping(state, base, pc);
  if (state.interrupt_flags.has(InterruptFlags::Reason::interrupt) || pc->opcode == Opcode::breakpoint)
    PERIGEE_TAIL return trace_generally(state, base, pc);
  if ((state.thread->hook.mask & Hook::on_count) != 0) PERIGEE_TAIL return trace_quickly<true>(state, base, pc);
  PERIGEE_TAIL return trace_quickly<false>(state, base, pc);
}

void count_and_run(State& state, Value* base, Instruction* pc) {
  if (!counts_as_one[static_cast<std::size_t>(pc->plain)]) PERIGEE_TAIL return weigh_and_run(state, base, pc);
  Thread& thread = *state.thread;
  if (thread.hook_countdown <= 1 || pc->opcode == Opcode::breakpoint) [[unlikely]]
    PERIGEE_TAIL return trace_generally(state, base, pc);
  --thread.hook_countdown;
  PERIGEE_JUMP(plain_handler(unfused(*pc)), state, base, pc);
}

void resume_after_hook(Thread& coroutine) {
  const std::ptrdiff_t list_size = coroutine.on_resume.context;
  coroutine.has_yielded_in_hook = false;
  coroutine.state.traced_pc = coroutine.pc;
  if (coroutine.pc->plain == Opcode::build_data) return resume_building_data(coroutine);
  run_instruction(save(coroutine.state, coroutine.base, coroutine.pc, coroutine.base + list_size), list_size);
}

void start_with_hook(State& state, Value* base, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  const bool is_tail_call =
      Link::in(base[-1]).is_tail_call() && !thread.counts_tail_calls && !rule::hides_tail_calls(state.dialect);
  const HookEvent event = is_tail_call ? HookEvent::tail_call : HookEvent::call;
  if (base[-1].as_object()->kind == ObjectKind::native_function) {
    thread.base = base;
    thread.top = state.open_end;
    if (is_hooked(thread, Hook::on_call)) run_hook(thread, event, -1, 1, static_cast<int>(thread.top - base));
    state.open_end = thread.top;
    return run_next(state, call_builtin, thread.base);
  }

  Function& function = function_of(base);
  Interpreter::of(state).ensure_lowered(base);
  Instruction* pc = function.code.instructions.data();
  if (pc->plain == Opcode::enter_varargs) base = move_above_arguments(state, reserve_for_varargs(state, base, pc++));
  if (pc->plain == Opcode::pack_varargs) make_vararg_table(state, base, pc++);
  save(state, base, pc);
  if (is_hooked(thread, Hook::on_call)) run_hook(thread, event, -1, 1, function.parameter_count);
  if (is_traced(thread)) state.traced_pc = nullptr;
  resume_at(state, thread.base, pc);
}

void trace_return(Thread& thread, const Value* first, int count) {
  if (!is_hooked(thread, Hook::on_return | Hook::on_line)) return;
  if (is_hooked(thread, Hook::on_return)) {
    run_hook(thread, HookEvent::return_from_call, -1, static_cast<int>(first - thread.base) + 1, count);
    for (std::int64_t lost = Frame::newest(thread)->lost_count(); lost > 0 && is_hooked(thread, Hook::on_return);
         --lost)
      run_hook(thread, HookEvent::tail_call);
  }
  const std::optional<Frame> caller = Frame::newest(thread)->caller();
  if (caller && caller->proto() != nullptr) {
    thread.state.traced_pc = caller->function().as_closure()->function->original(caller->pc());
  }
}

}  // namespace perigee
