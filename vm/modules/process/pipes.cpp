#include "vm/modules/process/pipes.h"

#include <algorithm>
#include <array>

#include "vm/modules/process/children.h"
#include "vm/modules/system_calls.h"
#include "vm/stdlib/auxiliary.h"

namespace perigee::modules {
namespace {

constexpr std::array<std::string_view, 3> stream_names{"stdin", "stdout", "stderr"};

Outcome pipe_close(Call call);
Outcome pipe_flush(Call call);
Outcome pipe_lines(Call call);
Outcome pipe_read(Call call);
Outcome pipe_write(Call call);

constexpr auto pipe_methods = std::to_array<LibraryFunction>({
    {"close", pipe_close},
    {"flush", pipe_flush},
    {"lines", pipe_lines},
    {"read", with_system<pipe_read>},
    {"write", with_system<pipe_write>},
});

constexpr HandleType pipe_type{"perigee.process.pipe", pipe_methods};

PipeOfChild pipe_argument(Call call) {
  const std::optional<PipeOfChild> found = find_pipe(call, call[1]);
  if (!found) call.type_error(1, pipe_type.name);
  return *found;
}

PipeOfChild open_pipe_argument(Call call, bool is_input) {
  const PipeOfChild found = pipe_argument(call);
  if (found.pipe.is_closed) call.error("attempt to use a closed pipe");
  if (found.is_input != is_input) {
    call.error(is_input ? "attempt to write to a child's output" : "attempt to read a child's input");
  }
  return found;
}

class PipeReader {
 public:
  explicit PipeReader(Call call) : call_(call), source_(open_pipe_argument(call, false)) {}

  Value read_format(int index) {
    if (call_[index].is_number()) {
      call_.check(call_.integer(index) >= 0, index, "negative count");
      return read_count(call_.integer(index));
    }
    std::string_view format = call_.text_or(index, "l");
    if (format.starts_with('*')) format.remove_prefix(1);
    if (format.starts_with('l') || format.starts_with('L')) return read_line(format.starts_with('L'));
    call_.check(format.starts_with('a'), index, "invalid format");
    while (await_more()) {
    }
    return take(unread().size());
  }

 private:
  [[nodiscard]] std::string_view unread() const { return source_.pipe.unread(); }

  // Output that the time limit has cut short must not look complete.
  bool await_more() {
    if (source_.child.await_more(call_.thread(), source_.pipe)) return true;
    if (source_.child.has_timed_out()) platform::fail({}, ETIMEDOUT);
    return false;
  }

  String* take(std::size_t count, std::size_t dropped = 0) {
    String* bytes = call_.new_string(unread().substr(0, count));
    source_.pipe.take(count + dropped);
    return bytes;
  }

  Value read_count(std::size_t count) {
    while (unread().size() < std::max<std::size_t>(count, 1) && await_more()) {
    }
    return unread().empty() ? Value() : Value(take(std::min(count, unread().size())));
  }

  Value read_line(bool keeps_end) {
    std::size_t searched = 0;
    do {
      const std::size_t end = unread().find('\n', searched);
      if (end != std::string_view::npos) return keeps_end ? take(end + 1) : take(end, 1);
      searched = unread().size();
    } while (await_more());
    return unread().empty() ? Value() : Value(take(searched));
  }

  Call call_;
  PipeOfChild source_;
};

Outcome pipe_read(Call call) {
  PipeReader reader(call);
  int count = 0;
  do {
    call.push(reader.read_format(2 + count++));
  } while (2 + count <= call.count() && !call.thread().top[-1].is_nil());
  return Outcome::results(count);
}

// Its upvalues are the arguments of `lines`.
Outcome next_pipe_line(Call call) {
  Thread& thread = call.thread();
  thread.top = thread.base;
  for (const Value& argument : own_upvalues(call)) thread.push(argument);
  const Outcome outcome = with_system<pipe_read>(Call(thread));
  const Value* results = thread.top - outcome.count;
  if (results[0].is_nil() && outcome.count > 1) call.error(results[1].as_string()->view());
  return outcome;
}

Outcome pipe_lines(Call call) {
  constexpr int most_arguments = 251;
  open_pipe_argument(call, false);
  call.check(call.count() <= most_arguments, most_arguments + 1, "too many arguments");
  NativeFunction* iterator = new_native_function(call.state(), next_pipe_line, call.count());
  std::copy_n(&call.slot(1), call.count(), iterator->upvalues().begin());
  return call.result(iterator);
}

// Nothing is buffered, so a child that answers each line gets it at once.
Outcome pipe_write(Call call) {
  Child& child = open_pipe_argument(call, true).child;
  for (int index = 2; index <= call.count(); ++index) {
    if (!child.write(call.thread(), call.text(index))) platform::fail({}, child.has_timed_out() ? ETIMEDOUT : EPIPE);
  }
  return call.result(call[1]);
}

Outcome pipe_flush(Call call) {
  open_pipe_argument(call, true);
  return call.result(call[1]);
}

Outcome pipe_close(Call call) {
  pipe_argument(call).pipe.close();
  return success(call);
}

}  // namespace

void add_pipe_handles(Call call, Handle child) {
  State& state = call.state();
  for (std::size_t stream = 0; stream < stream_names.size(); ++stream) {
    if (static_cast<Child*>(child.resource())->pipes[stream].is_closed) continue;
    const Handle pipe = Handle::push(call, pipe_type);
    pipe.set_field(state, "child", child.value());
    pipe.set_field(state, "descriptor", Value::integer(static_cast<std::int64_t>(stream)));
    child.set_field(state, stream_names[stream], pipe.value());
    call.thread().pop();
  }
}

std::optional<PipeOfChild> find_pipe(Call call, Value value) {
  State& state = call.state();
  if (!Handle::is_of_type(state, value, pipe_type)) return std::nullopt;
  const Value stream = Handle(value).field(state, "descriptor");
  if (!stream.is_integer() || stream.bits >= stream_names.size()) return std::nullopt;
  Child& child = child_of(call, Handle(value).field(state, "child"));
  return PipeOfChild{child, child.pipes[stream.bits], stream.bits == Child::input};
}

}  // namespace perigee::modules
