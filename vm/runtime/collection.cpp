#include "vm/runtime/collection.h"

#include "compiler/dialect/collector.h"
#include "compiler/dialect/execution.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/stack.h"

namespace perigee {
namespace {

void report_finalizer_error(Thread& thread, Status status, bool may_raise) {
  State& state = thread.state;
  const Value error = thread.pop();
  if (!rule::finalizer_errors_propagate(state.dialect)) {
    state.warn("error in __gc (", true);
    state.warn(error.is_string() ? error.as_string()->view() : "error object is not a string", true);
    state.warn(")", false);
  } else if (may_raise) {
    if (status != Status::runtime_error || rule::finds_finalizers_at_death(state.dialect)) raise(state, error, status);
    const Rooted kept(state, error);
    const std::string_view message = error.is_string() ? error.as_string()->view() : "no message";
    raise(state, join_pieces(state, {"error in __gc metamethod (", message, ")"}), Status::finalizer_error);
  }
}

// Without room for a call, the finalizers wait for the next collection.
bool has_room_for_finalizer(Thread& thread) {
  try {
    thread.records.make_room(thread.state, thread);
    return try_reserve(thread, 2);
  } catch (const std::bad_alloc&) {
    return false;
  }
}

void run_next_finalizer(Thread& thread, bool may_raise) {
  State& state = thread.state;
  const Value object = Value::of_object(state.collector.finalizers.take_due());
  const Value finalizer = metamethod_of(state, object, Metamethod::gc);
  // If this is set, the object cannot be registered again. `ffi.gc` works in every dialect, for pools of C objects.
  object.as_object()->has_finalizer = !rule::finalizes_repeatedly(state.dialect) && !is_cdata(object);
  const bool may_be_any_value =
      rule::chains_call_metamethods(state.dialect) || rule::finds_finalizers_at_death(state.dialect);
  if (may_be_any_value ? finalizer.is_nil() : !finalizer.is_function()) return;

  thread.push(finalizer);
  thread.push(object);
  const bool was_finalizing = std::exchange(state.is_finalizing, true);
  const bool was_in_hook = thread.is_in_hook;
  thread.is_in_hook = true;  // hooks do not see finalizers
  const Status status = try_call(thread, 1, {.results = 0, .is_protected = true, .purpose = CallPurpose::finalizer});
  thread.is_in_hook = was_in_hook;
  state.is_finalizing = was_finalizing;
  if (status != Status::ok) report_finalizer_error(thread, status, may_raise);
}

// What a collection leaves to a thread.
void finish_collection(Thread& thread) {
  State& state = thread.state;
  while (Thread* oversized = state.collector.next_thread_to_shrink()) shrink_stack(*oversized);
  if (state.is_finalizing) return;  // the loop below is running further down
  while (state.collector.finalizers.has_due() && has_room_for_finalizer(thread)) run_next_finalizer(thread, true);
}

}  // namespace

void collect_at_safe_point(Thread& thread) {
  State& state = thread.state;
  if (state.before_collection) state.before_collection(thread);
  // A finalizer that makes more garbage with finalizers must not keep the loop that runs it going for ever.
  if (state.is_finalizing) return state.collector.postpone();
  state.collector.pay_debt();
  finish_collection(thread);
}

void collect_garbage(Thread& thread) {
  thread.state.collector.collect_fully();
  finish_collection(thread);
}

bool step_collector(Thread& thread, std::size_t bytes) {
  const bool ended_cycle = thread.state.collector.step(bytes);
  finish_collection(thread);
  return ended_cycle;
}

void set_collector_mode(Thread& thread, CollectorMode mode) {
  thread.state.collector.set_mode(mode);
  finish_collection(thread);
}

void finalize_state(State& state) {
  Thread& thread = *state.main_thread;
  state.switch_to(thread);
  reset_thread(thread);
  thread.top = thread.base;

  const auto run_due = [&] {
    while (state.collector.finalizers.has_due() && has_room_for_finalizer(thread)) run_next_finalizer(thread, false);
  };
  // A second call, as from `os.exit` in a finalizer, starts no more rounds.
  if (state.is_closing) return run_due();
  state.is_closing = true;
  for (int round = 0; round < rule::closing_rounds(state.dialect); ++round) {
    state.collector.finalizers.separate_all(state.dialect);
    run_due();
  }
}

}  // namespace perigee
