#include "cmd/lua/profiler/profile.h"

#include <optional>

#include "cmd/lua/profiler/function_names.h"
#include "vm/runtime/frames.h"

namespace perigee::lua {
namespace {

// The function that stands for the frames that a sample did not reach.
constexpr std::size_t older_calls = 1;

// The frame from which the command runs the script.
bool is_commands_own(const Frame& frame) {
  return &frame.thread() == frame.thread().state.main_thread && frame.proto() == nullptr && !frame.caller();
}

std::optional<Frame> caller_across_threads(const Frame& frame) {
  if (const std::optional<Frame> caller = frame.caller()) return caller;
  Thread* resumer = frame.thread().resumer;
  return resumer != nullptr ? Frame::newest(*resumer) : std::nullopt;
}

}  // namespace

std::string ProfiledFunction::label() const {
  if (!is_lua()) return name;
  return name + " (" + file + (line > 0 ? ":" + std::to_string(line) : "") + ")";
}

Profile::Profile() : functions{{"all"}, {"(older calls)"}}, nodes(1) {}

void Profile::add_sample(Thread& thread, Ticks ticks) {
  std::vector<std::size_t> stack;
  bool has_line = false;
  const Proto* previous = nullptr;
  std::optional<Frame> frame = Frame::newest(thread);
  for (int depth = 0; frame && !is_commands_own(*frame); frame = caller_across_threads(*frame), ++depth) {
    if (depth == deepest_sample) {
      stack.push_back(older_calls);
      break;
    }
    // A function that calls itself appears once.
    const Proto* proto = frame->proto();
    if (std::exchange(previous, proto) == proto && proto != nullptr) continue;

    stack.push_back(function_of(*frame));
    if (proto != nullptr && !std::exchange(has_line, true) && frame->line() > 0) {
      lines[{stack.back(), frame->line()}] += ticks;
    }
  }
  // With no call active, the command is compiling the script or closing the state.
  add_stack(stack, ticks);
}

std::size_t Profile::function_of(const Frame& frame) {
  Identity identity;
  if (const Proto* proto = frame.proto()) {
    identity = {proto->line_defined, proto->last_line_defined, proto->code.size(), file_of(*proto)};
  } else {
    const NativeFunction& native = *frame.function().as_native_function();
    identity = {reinterpret_cast<std::uintptr_t>(native.builtin), reinterpret_cast<std::uintptr_t>(native.foreign), 0,
                ""};
  }
  if (const auto known = known_functions_.find(identity); known != known_functions_.end()) return known->second;
  functions.push_back(describe_function_of(frame));
  return known_functions_[std::move(identity)] = functions.size() - 1;
}

void Profile::add_stack(const std::vector<std::size_t>& newest_first, Ticks ticks) {
  std::size_t node = root;
  nodes[node].total += ticks;
  for (auto function = newest_first.rbegin(); function != newest_first.rend(); ++function) {
    if (!nodes[node].callees.contains(*function)) {
      nodes.push_back({.function = *function, .caller = node});
      nodes[node].callees[*function] = nodes.size() - 1;
    }
    node = nodes[node].callees[*function];
    nodes[node].total += ticks;
  }
  nodes[node].own += ticks;
}

}  // namespace perigee::lua
