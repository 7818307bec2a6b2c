// perigee.fs.walk and its iterator. Like io.lines, they raise their failures, since a loop could not tell one from the
// end.
#include "vm/modules/arguments.h"
#include "vm/modules/fs/parts.h"
#include "vm/modules/fs/walker.h"
#include "vm/modules/handles.h"
#include "vm/modules/system_calls.h"

namespace perigee::modules {
namespace {

struct Walk final : Resource {
  Walk(State& state, const FileView& files, const std::string& folder, platform::Links links)
      : Resource(state), walker(files, folder, links) {}

  Walker walker;
};

constexpr HandleType walk_type{"perigee.fs.walk", {}, true};

constexpr std::size_t walk_upvalue = 0;
constexpr std::size_t skip_upvalue = 1;
constexpr std::size_t on_error_upvalue = 2;

// Lua code can bring a walk back from a finalizer, so it is looked up anew after any that runs.
Walker& running_walker(Call call) {
  const Value handle = call.function().upvalues()[walk_upvalue];
  Resource* walk = Handle::is_of_type(call.state(), handle, walk_type) ? Handle(handle).resource() : nullptr;
  if (walk == nullptr) call.error("attempt to use a walk that has been collected");
  return static_cast<Walk*>(walk)->walker;
}

void report_walk_failure(Call call, const platform::SystemError& failure, Value handler) {
  const Rooted message(call.state(), message_of(call, failure));
  if (handler.is_nil()) call.error(message.value.as_string()->view());
  call_function(call.thread(), handler, {message.value, Value::integer(failure.code)});
}

Outcome next_path(Call call) {
  Thread& thread = call.thread();
  const Unwinding unwinding(call.state());
  const FileView files(thread);
  const std::span<const Value> upvalues = call.function().upvalues();
  while (true) {
    bool has_path = false;
    if (const auto failure = failure_of(thread, [&] { has_path = running_walker(call).advance(files); })) {
      running_walker(call).skip();
      report_walk_failure(call, *failure, upvalues[on_error_upvalue]);
      continue;
    }
    if (!has_path) return call.result(Value());

    const Walker& walker = running_walker(call);
    call.push(call.new_string(walker.path()));
    call.push(call.new_string(name_of(walker.type())));
    const Value skip = upvalues[skip_upvalue];
    if (skip.is_nil() || !call_function(thread, skip, {thread.top[-2], thread.top[-1]}).is_truthy()) {
      return Outcome::results(2);
    }
    running_walker(call).skip();
    thread.top -= 2;
  }
}

}  // namespace

Outcome fs_walk(Call call) {
  State& state = call.state();
  const Unwinding unwinding(state);
  const Options options(call, 2, {"follow_links", "on_error", "skip"});
  const platform::Links links = options.flag("follow_links") ? platform::Links::follow : platform::Links::keep;
  const Rooted skip(state, options.of_type("skip", Type::function));
  const Rooted on_error(state, options.of_type("on_error", Type::function));

  const Handle handle = Handle::push(call, walk_type);
  const auto failure = failure_of(call.thread(), [&] {
    handle.resource() = Resource::make<Walk>(state, FileView(call.thread()), path_argument(call, 1), links);
  });
  if (failure) report_walk_failure(call, *failure, Value());

  NativeFunction* iterator = new_native_function(state, next_path, 3);
  iterator->upvalues()[walk_upvalue] = handle.value();
  iterator->upvalues()[skip_upvalue] = skip.value;
  iterator->upvalues()[on_error_upvalue] = on_error.value;
  return call.result(iterator);
}

}  // namespace perigee::modules
