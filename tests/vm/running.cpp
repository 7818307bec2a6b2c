#include "tests/vm/running.h"

#include "compiler/codegen/compile.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/verification.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/library.h"

namespace perigee::test {
namespace {

struct Job {
  std::string_view source;
  Printed printed;
};

Outcome open_all(Call call) {
  open_libraries(call.thread());
  return Outcome::results(0);
}

Outcome run_job(Call call) {
  Job& job = *static_cast<Job*>(call.function().foreign);
  Thread& thread = call.thread();
  if (load_text(thread, job.source, "=test") != LoadStatus::ok) return call.raise(thread.pop());
  call_function(thread, 0);
  for (int index = 1; index <= thread.top - thread.base; ++index) {
    if (index > 1) job.printed.append(" ");
    job.printed.append(to_display_string(thread, call.slot(index))->view());
  }
  return Outcome::results(0);
}

}  // namespace

OwnedState state_with_libraries(const Dialect& dialect, Allocator allocator) {
  OwnedState state = new_state({.dialect = &dialect, .compile = compile, .allocator = allocator});
  if (run_protected(*state->thread, open_all, nullptr) != Status::ok) throw std::bad_alloc();
  return state;
}

Printed run_without_allocating(State& state, std::string_view source) {
  Thread& thread = *state.thread;
  Job job{source, {}};
  Value error = state.out_of_memory_message;
  try {
    if (run_protected(thread, run_job, &job) == Status::ok) return job.printed;
    error = thread.pop();
  } catch (const std::bad_alloc&) {
    thread.top = thread.base;
  }
  Printed message;
  message.append("error: ");
  message.append(error.is_string() ? error.as_string()->view() : "not a string");
  return message;
}

std::string fault_of(State& state) { return verify_state(state).fault; }

}  // namespace perigee::test
