#include "vm/modules/process/children.h"

#include <array>

#include "vm/modules/handles.h"
#include "vm/modules/process/command.h"
#include "vm/modules/process/pipes.h"
#include "vm/modules/system_calls.h"

namespace perigee::modules {
namespace {

// What the `timeout` command exits with. A child that is asked to stop may well exit with 0.
constexpr int timed_out_code = 124;

Table* push_ending(Call call, const Child& child) {
  State& state = call.state();
  const platform::ProcessEnd end = child.process->end();
  Table* result = new_table(state, 0, 5);
  call.push(result);
  set_named(state, result, "code", Value::integer(child.has_timed_out() ? timed_out_code : end.code));
  if (end.signal != 0) set_named(state, result, "signal", Value::integer(end.signal));
  if (child.has_timed_out()) set_named(state, result, "timed_out", Value::boolean(true));
  return result;
}

Outcome child_wait(Call call) {
  Child& child = child_of(call, call[1]);
  const double seconds = call.is_given(2) ? seconds_argument(call, 2) : never;
  child.pipes[Child::input].close();
  if (!child.await_end(call.thread(), seconds)) platform::fail({}, ETIMEDOUT);
  push_ending(call, child);
  return Outcome::results(1);
}

// It takes in the child's output too, or a loop that asks this would keep a talkative child from ending.
Outcome child_is_running(Call call) {
  return call.result(Value::boolean(!child_of(call, call[1]).await_end(call.thread(), 0)));
}

Outcome child_kill(Call call) {
  Child& child = child_of(call, call[1]);
  std::optional<int> signal;
  if (call[2].is_number()) {
    call.check(call.integer(2) > 0 && call.integer(2) < 128, 2, "signal out of range");
    signal = static_cast<int>(call.integer(2));
  } else {
    const std::string_view name = call.text_or(2, "TERM");
    signal = platform::find_signal(name.substr(name.starts_with("SIG") ? 3 : 0));
    if (!signal) call.argument_error(2, {"unknown signal '", name, "'"});
  }
  child.process->send_signal(*signal);
  return success(call);
}

Outcome child_close(Call call) {
  child_of(call, call[1]).release();
  return success(call);
}

constexpr auto child_methods = std::to_array<LibraryFunction>({
    {"close", child_close},
    {"is_running", with_system<child_is_running>},
    {"kill", with_system<child_kill>},
    {"wait", with_system<child_wait>},
});

constexpr HandleType child_type{"perigee.process.child", child_methods, true};

}  // namespace

Child& child_of(Call call, Value handle) {
  if (!Handle::is_of_type(call.state(), handle, child_type)) call.type_error(1, child_type.name);
  if (Handle(handle).resource() == nullptr) call.error("attempt to use a child that has been collected");
  return *static_cast<Child*>(Handle(handle).resource());
}

Outcome process_run(Call call) {
  Thread& thread = call.thread();
  Command command(call, Command::Use::run);
  Child child(call.state(), command.launch, command.our_ends, command.timeout);
  command.hand_over(child);

  child.write(thread, command.input);  // a program need not read all its input
  child.pipes[Child::input].close();
  for (const std::size_t stream : {Child::output, Child::errors}) {
    while (child.await_more(thread, child.pipes[stream])) {
    }
  }
  child.await_end(thread, never);

  Table* result = push_ending(call, child);
  for (const std::size_t stream : {Child::output, Child::errors}) {
    ChildPipe& pipe = child.pipes[stream];
    set_named(call.state(), result, stream == Child::output ? "stdout" : "stderr", call.new_string(pipe.unread()));
    pipe.close();
  }
  return Outcome::results(1);
}

Outcome process_start(Call call) {
  State& state = call.state();
  Command command(call, Command::Use::start);
  const Handle handle = Handle::push(call, child_type);
  auto* child = Resource::make<Child>(state, command.launch, command.our_ends, command.timeout);
  handle.resource() = child;
  try {
    command.hand_over(*child);
    handle.set_field(state, "id", Value::integer(child->process->id()));
    // The children of a pipeline live as long as its last one.
    handle.set_field(state, "source", command.source_pipe);
    add_pipe_handles(call, handle);
  } catch (...) {
    handle.destroy_resource();
    throw;
  }
  return Outcome::results(1);
}

}  // namespace perigee::modules
