#include "vm/interpreter/calls.h"

#include "vm/interpreter/builtins.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tracing.h"
#include "vm/interpreter/unwinding.h"
#include "vm/runtime/calls.h"

namespace perigee {
namespace {

// Makes the callee at `slot` a function, with room for its frame, and sets State::open_end. Returns where it is now.
PERIGEE_INLINE Value* prepare_callee(Thread& thread, Value* slot, Value* end) {
  State& state = thread.state;
  state.open_end = end;
  if (!slot->is_function()) [[unlikely]]
    slot = resolve_callee(thread, slot, end);
  if (slot->is_closure() && !has_room_for(state, slot + 1, *slot->as_closure()->function)) [[unlikely]] {
    const std::uint32_t index = thread.index_of(slot);
    const std::uint32_t end_index = thread.index_of(state.open_end);
    thread.reserve(&at(slot + 1, slot->as_closure()->function->frame_size) - thread.top);
    slot = thread.stack + index;
    state.open_end = thread.stack + end_index;
  }
  return slot;
}

// The callee is ready at `slot`, with its own tag.
PERIGEE_INLINE void start_callee(State& state, Value* slot, Link link) {
  const bool is_closure = slot->is_closure();
  link.store_in(*slot);
  if (is_closure) add_missing_arguments(slot + 1, state.open_end, *slot->as_closure()->function);
  if (state.interrupt_flags.has(InterruptFlags::Reason::hooks)) [[unlikely]]
    return run_next(state, start_with_hook, slot + 1);
  if (!is_closure) return run_next(state, slot->as_native_function()->entry, slot + 1);
  Function& function = *slot->as_closure()->function;
  if (--function.calls_until_hot < 0) return run_next(state, function_is_hot, slot + 1);
  resume_at(state, slot + 1, function.start);
}

// Copies down to `destination`, and returns the end of the copy.
PERIGEE_INLINE Value* copy_down(const Value* first, const Value* end, Value* destination) {
  while (first < end) *destination++ = Value(*first++);
  return destination;
}

[[gnu::noinline]] void return_to_native(State& state, Value* slot, Value* end) {
  Thread& thread = *state.thread;
  const CallRecord& record = thread.records.items[--thread.records.size];
  restore_caller(thread, record);
  thread.top = end;
  if (record.wanted_results != all_results) {
    const std::ptrdiff_t missing = slot + record.wanted_results - end;
    if (missing > 0) {
      thread.reserve(missing);
      std::fill_n(thread.top, missing, Value());
    }
    thread.top += missing;
  }
  if (record.purpose == CallPurpose::closing_after_error) return run_next(state, close_after_error);
  continue_native_caller(thread, record, record.has_yielded ? Status::yield : Status::ok);
}

[[gnu::noinline]] void return_elsewhere(State& state, Value* slot, Link link) {
  if (link.kind() == Link::Kind::metamethod) return finish_after_metamethod(state, slot, link, *slot);
  if (link.kind() == Link::Kind::recorded) return return_to_native(state, slot, state.open_end);
  finish_coroutine(state, slot);
}

// The general way out of enter_pcall: after an error, or for a hook.
Outcome finish_pcall(Call call, Status status, const Continuation& /*self*/) {
  call.push({});
  std::copy_backward(&call.slot(1), &call.slot(call.count() + 1), &call.slot(call.count() + 2));
  call.slot(1) = Value::boolean(!is_error(status));
  return Outcome::results(call.count() + 1);
}

// Whether the last record is from `pcall` or `xpcall`, and nothing needs the general way out.
PERIGEE_INLINE bool is_direct_protected_call(const State& state) {
  const auto finish = state.thread->records.back().continuation.function;
  return (finish == finish_pcall || finish == finish_protected_call) && !state.interrupt_flags.any();
}

PERIGEE_INLINE bool can_call_directly(const State& state, Value function, Value* callee) {
  const auto& records = state.thread->records;
  return function.is_closure() && records.size != records.capacity && records.size < State::most_pending_calls &&
         has_room_for(state, callee + 1, *function.as_closure()->function);
}

template <bool has_handler>
PERIGEE_INLINE void add_protected_record(Thread& thread, Value* base) {
  new (&thread.records.items[thread.records.size++]) CallRecord{
      .caller_base = thread.index_of(base),
      .callee = thread.index_of(has_handler ? base + 1 : base),
      .handler = has_handler ? thread.index_of(base) : 0,
      .wanted_results = all_results,
      .is_protected = true,
      .was_in_hook = thread.is_in_hook,
      .blocking_calls = thread.blocking_calls,
      .continuation = {has_handler ? finish_protected_call : finish_pcall},
  };
}

// The callee is the first argument, or the second if the first is a message handler.
template <bool has_handler>
PERIGEE_INLINE void start_protected_call(State& state, Value* base, Instruction* /*pc*/) {
  Value* callee = has_handler ? base + 1 : base;
  add_protected_record<has_handler>(*state.thread, base);
  Link(Link::Kind::recorded).store_in(*callee);
  add_missing_arguments(callee + 1, state.open_end, function_of(callee + 1));
  PERIGEE_TAIL return start_function(state, callee + 1, function_of(callee + 1).start);
}

// They are in their places, from the slot below `base` up to State::open_end.
PERIGEE_INLINE void give_results_to_call(State& state, Value* base, Instruction* call) {
  if (call->c != open_list) {
    for (Value* end = state.open_end; end < base - 1 + call->c; ++end) end->tag = Tag::nil;
  }
  PERIGEE_TAIL return return_to_any_call(state, base, call);
}

[[gnu::noinline]] void return_list_generally(State& state, Value* base, Instruction* first) {
  Value* slot = result_slot(base);
  Link link = Link::in(*slot);
  base[-1].tag = slot->tag = Tag::nil;
  Value* results = slot;
  if (link.kind() == Link::Kind::recorded && is_direct_protected_call(state)) {
    // The frame of `pcall` ends too: `true` takes the place of its function, and the results follow.
    Thread& thread = *state.thread;
    restore_caller(thread, thread.records.items[--thread.records.size]);
    results = thread.base;
    slot = results - 1;
    link = Link::in(*slot);
    *slot = Value::boolean(true);
  }
  state.open_end = copy_down(reinterpret_cast<Value*>(first), state.open_end, results);
  if (link.kind() > Link::Kind::results) return return_elsewhere(state, slot, link);
  PERIGEE_TAIL return give_results_to_call(state, slot + 1, link.pc());
}

}  // namespace

void record_protected_call(Thread& thread, Value* base, bool has_handler) {
  has_handler ? add_protected_record<true>(thread, base) : add_protected_record<false>(thread, base);
}

void enter_pcall(State& state, Value* base, Instruction* pc) {
  if (state.open_end == base || !can_call_directly(state, base[0], base)) [[unlikely]]
    PERIGEE_TAIL return call_builtin(state, base, pc);
  PERIGEE_TAIL return start_protected_call<false>(state, base, pc);
}

void enter_xpcall(State& state, Value* base, Instruction* pc) {
  if (state.open_end < base + 2 || !base[1].is_function() || !can_call_directly(state, base[0], base + 1)) [[unlikely]]
    PERIGEE_TAIL return call_builtin(state, base, pc);
  const Value function = base[0];
  base[0] = Value(base[1]);
  base[1] = function;
  PERIGEE_TAIL return start_protected_call<true>(state, base, pc);
}

void enter_function(Thread& thread, Value* slot, Value* end, Link link) {
  start_callee(thread.state, prepare_callee(thread, slot, end), link);
}

void call_generally(State& state, Value* base, Instruction* pc) {
  enter_function(save(state, base, pc, state.open_end), &at(base, pc->a), state.open_end, link_of(pc));
}

void tail_call_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc, state.open_end);
  Value* slot = prepare_callee(thread, &at(base, pc->a), state.open_end);
  if (!slot->is_closure()) return start_callee(state, slot, link_of(pc));

  Value* destination = result_slot(thread.base);
  const Link link = Link::in(*destination);
  thread.count_tail_call(destination);
  thread.base[-1].tag = Tag::nil;
  state.open_end = copy_down(slot, state.open_end, destination);
  start_callee(state, destination, link.as_tail_call());
}

void return_list(State& state, Value* base, Instruction* first) {
  const Link link = Link::in(base[-1]);
  if (link.kind() > Link::Kind::results) [[unlikely]]
    PERIGEE_TAIL return return_list_generally(state, base, first);
  base[-1].tag = Tag::nil;
  state.open_end = copy_down(reinterpret_cast<Value*>(first), state.open_end, base - 1);
  PERIGEE_TAIL return give_results_to_call(state, base, link.pc());
}

void return_list_of_one(State& state, Value* base, Instruction* first) {
  const Value& value = *reinterpret_cast<Value*>(first);
  const Link link = Link::in(base[-1]);
  if (link.kind() == Link::Kind::results && link.pc()->c == open_list) {
    base[-1] = value;
    state.open_end = base;
    PERIGEE_TAIL return return_to_any_call(state, base, link.pc());
  }
  if (Thread& thread = *state.thread; link.kind() == Link::Kind::recorded) {
    if (const CallRecord& record = thread.records.back(); record.is_awaited && record.wanted_results == 1) {
      base[-1] = value;
      thread.top = base;
      restore_caller(thread, record);
      --thread.records.size;
      return stop_with(state, Status::ok);
    }
  }
  state.open_end = reinterpret_cast<Value*>(first) + 1;
  PERIGEE_TAIL return return_list(state, base, first);
}

void function_is_hot(State& state, Value* base, Instruction* /*pc*/) {
  Function& function = function_of(base);
  function.calls_until_hot = Interpreter::never_hot;
  if (Optimizer* optimizer = Interpreter::of(state).optimizer()) optimizer->on_hot_function(base);
  resume_at(state, base, function.start);
}

}  // namespace perigee
