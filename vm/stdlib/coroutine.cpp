// The coroutine library.
#include <array>
#include <string>

#include "vm/runtime/closing.h"
#include "vm/runtime/coroutines.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/coroutine.h"
#include "vm/stdlib/rules/luajit.h"

namespace perigee {
namespace {

using Continue = decltype(Continuation::function);

constexpr std::string_view too_many_results = "too many results to resume";

Thread& coroutine_argument(Call call) {
  if (!call[1].is_thread()) reject_type(call, 1, rule::coroutine_type_noun(call.state().dialect));
  return *call.slot(1).as_thread();
}

std::string_view state_name(const Thread& coroutine) {
  constexpr std::array<std::string_view, 4> names{"running", "suspended", "normal", "dead"};
  return names[static_cast<std::size_t>(coroutine_state(coroutine))];
}

bool has_room(Thread& thread, std::size_t slots) {
  return static_cast<std::size_t>(thread.stack_end - thread.top) >= slots || Call(thread).make_room(slots);
}

std::optional<std::string_view> refusal_to_take(Thread& coroutine, int argument_count) {
  if (const auto refusal = resume_refusal(coroutine, 0)) {
    if (!rule::refusal_names_status(coroutine.state.dialect)) return refusal;
    switch (coroutine_state(coroutine)) {
      case CoroutineState::running: return "cannot resume running coroutine";
      case CoroutineState::normal:
        return rule::calls_normal_coroutines_running(coroutine.state.dialect) ? "cannot resume running coroutine"
                                                                              : "cannot resume normal coroutine";
      default: return refusal;
    }
  }
  if (!has_room(coroutine, argument_count)) return "too many arguments to resume";
  return std::nullopt;
}

Outcome switch_to(Call call, Thread& coroutine, int argument_count, Continue finish) {
  move_values(call.thread(), coroutine, argument_count);
  return resume_and_continue(call, coroutine, argument_count, {.function = finish, .foreign = &coroutine});
}

// Moves what the coroutine yielded, returned or raised to the caller's stack, or drops it if it does not fit.
bool take_results(Call call, Thread& coroutine) {
  if (!has_room(call.thread(), coroutine.yield_count)) {
    coroutine.top -= coroutine.yield_count;
    return false;
  }
  move_values(coroutine, call.thread(), static_cast<int>(coroutine.yield_count));
  return true;
}

Outcome finish_resume(Call call, Status status, const Continuation& self) {
  Thread& coroutine = *static_cast<Thread*>(self.foreign);
  call.push(Value::boolean(!is_error(status)));
  if (!take_results(call, coroutine)) return call.result(Value::boolean(false), call.new_string(too_many_results));
  return Outcome::results(static_cast<int>(coroutine.yield_count) + 1);
}

Outcome coroutine_resume(Call call) {
  Thread& coroutine = coroutine_argument(call);
  if (const auto refusal = refusal_to_take(coroutine, call.count() - 1)) {
    return call.result(Value::boolean(false), call.new_string(*refusal));
  }
  return switch_to(call, coroutine, call.count() - 1, finish_resume);
}

Outcome finish_wrapped(Call call, Status status, const Continuation& self) {
  Thread& coroutine = *static_cast<Thread*>(self.foreign);
  if (!is_error(status)) {
    if (!take_results(call, coroutine)) return raise_at_level(call, call.new_string(too_many_results), 1);
    return Outcome::results(static_cast<int>(coroutine.yield_count));
  }
  if (!rule::closes_coroutines(call.state().dialect)) return raise_at_level(call, coroutine.top[-1], 1);
  status = reset_thread(coroutine);
  call.push(coroutine.pop());
  return raise_at_level(call, call.thread().top[-1], status == Status::memory_error ? 0 : 1);
}

Outcome resume_wrapped(Call call) {
  const Value wrapped = call.function().upvalues()[0];
  if (!wrapped.is_thread()) call.error("cannot resume a value that is not a coroutine");
  Thread& coroutine = *wrapped.as_thread();
  if (const auto refusal = refusal_to_take(coroutine, call.count())) {
    return raise_at_level(call, call.new_string(*refusal), 1);
  }
  return switch_to(call, coroutine, call.count(), finish_wrapped);
}

Outcome coroutine_create(Call call) {
  call.check(call[1].is_closure() || !rule::coroutine_needs_lua_function(call.state().dialect), 1,
             "Lua function expected");
  const Value body = call.of_type(1, Type::function);
  Thread* coroutine = new_thread(call.state());
  coroutine->push(body);
  call.state().write_barrier(*coroutine);
  return call.result(coroutine);
}

Outcome coroutine_wrap(Call call) {
  coroutine_create(call);
  NativeFunction* wrapper = new_native_function(call.state(), resume_wrapped, 1, Intrinsic::coroutine_wrapper);
  wrapper->foreign = reinterpret_cast<void*>(finish_wrapped);
  wrapper->upvalues()[0] = call.thread().pop();
  return call.result(wrapper);
}

Outcome coroutine_yield(Call call) { return call.yield(call.count()); }

Outcome coroutine_status(Call call) { return call.result(call.new_string(state_name(coroutine_argument(call)))); }

Outcome coroutine_running(Call call) {
  const bool is_main = &call.thread() == call.state().main_thread;
  if (rule::running_gives_main_thread(call.state().dialect))
    return call.result(&call.thread(), Value::boolean(is_main));
  return call.result(is_main ? Value() : Value(&call.thread()));
}

Outcome coroutine_isyieldable(Call call) {
  const bool names_one = call.count() > 0 && rule::isyieldable_takes_coroutine(call.state().dialect);
  return call.result(Value::boolean(can_yield(names_one ? coroutine_argument(call) : call.thread())));
}

Outcome coroutine_close(Call call) {
  const bool may_close_itself = rule::closes_running_coroutine(call.state().dialect);
  Thread& coroutine = call.count() == 0 && may_close_itself ? call.thread() : coroutine_argument(call);
  const CoroutineState state = coroutine_state(coroutine);
  if (state == CoroutineState::running && may_close_itself) {
    if (&coroutine == call.state().main_thread) call.error("cannot close main thread");
    if (!call.state().is_finalizing) close_running_coroutine(coroutine);
  }
  if (state == CoroutineState::running || state == CoroutineState::normal) {
    call.error({"cannot close a ", state_name(coroutine), " coroutine"});
  }
  if (reset_thread(coroutine) == Status::ok) return call.result(Value::boolean(true));
  call.thread().reserve(2);
  return call.result(Value::boolean(false), coroutine.pop());
}

constexpr auto coroutine_functions = std::to_array<LibraryFunction>({
    {"create", coroutine_create},
    {"resume", coroutine_resume, Intrinsic::coroutine_resume},
    {"running", coroutine_running},
    {"status", coroutine_status},
    {"wrap", coroutine_wrap},
    {"yield", coroutine_yield, Intrinsic::coroutine_yield},
});

}  // namespace

Outcome open_coroutine(Call call) {
  State& state = call.state();
  Table* library = push_standard_library(call, "coroutine", coroutine_functions, 2);
  get_named(state, library, "resume").as_native_function()->foreign = reinterpret_cast<void*>(finish_resume);
  if (rule::has_isyieldable(state.dialect)) add_function(state, library, {"isyieldable", coroutine_isyieldable});
  if (rule::closes_coroutines(state.dialect)) {
    set_named(state, library, "close", new_native_function(state, coroutine_close));
  }
  return Outcome::results(1);
}

}  // namespace perigee
