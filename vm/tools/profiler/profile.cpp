#include "vm/tools/profiler/profile.h"

#include <optional>

#include "vm/runtime/frames.h"
#include "vm/tools/profiler/function_names.h"

namespace perigee::tools {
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

Profile::Profile() : functions{{"all"}, {"(older calls)"}}, nodes(1), places_(1) {}

std::uint32_t Profile::number_place(std::uint32_t inlined_at, const Function& function, Instruction* pc) {
  const std::span<const std::int32_t> source_lines = function.proto->lines;
  const Place place{inlined_at, function_of(function), source_lines.empty() ? -1 : source_lines[function.proto_pc(pc)]};
  if (const auto known = place_numbers_.find(place); known != place_numbers_.end()) return known->second;
  places_.push_back(place);
  return place_numbers_[place] = static_cast<std::uint32_t>(places_.size() - 1);
}

// The frame of the compiled code that the place is in. That code has not returned, but it may have begun some calls.
std::optional<Frame> Profile::frame_of(Thread& thread, std::uint32_t place) {
  constexpr int most_calls_begun = 16;
  while (places_[place].inlined_at != 0) place = places_[place].inlined_at;
  std::optional<Frame> frame = Frame::newest(thread);
  for (int depth = 0; frame && depth < most_calls_begun; frame = caller_across_threads(*frame), ++depth) {
    if (frame->proto() != nullptr && function_of(*frame) == places_[place].function) return frame;
  }
  return std::nullopt;
}

void Profile::add_sample(Thread& thread, std::uint32_t place, Ticks ticks) {
  std::vector<std::size_t> stack;
  bool has_line = false;
  const Proto* previous = nullptr;
  const auto add_call = [&](std::size_t function, int line) {
    stack.push_back(function);
    if (functions[function].is_lua() && !std::exchange(has_line, true) && line > 0) lines[{function, line}] += ticks;
  };

  std::optional<Frame> frame = place != 0 ? frame_of(thread, place) : std::nullopt;
  if (frame) {
    previous = frame->proto();
    for (; place != 0; place = places_[place].inlined_at) {
      if (stack.empty() || stack.back() != places_[place].function)
        add_call(places_[place].function, places_[place].line);
    }
  } else {
    frame = Frame::newest(thread);
  }
  for (int depth = 0; frame && !is_commands_own(*frame); frame = caller_across_threads(*frame), ++depth) {
    if (depth == deepest_sample) {
      stack.push_back(older_calls);
      break;
    }
    // A function that calls itself appears once.
    const Proto* proto = frame->proto();
    if (std::exchange(previous, proto) != proto || proto == nullptr) add_call(function_of(*frame), frame->line());
  }
  // With no call active, the command is compiling the script or closing the state.
  add_stack(stack, ticks);
}

template <typename Describer>
std::size_t Profile::find_or_add(Identity identity, Describer describe) {
  if (const auto known = known_functions_.find(identity); known != known_functions_.end()) return known->second;
  functions.push_back(describe());
  return known_functions_[std::move(identity)] = functions.size() - 1;
}

std::size_t Profile::function_of(const Function& function) {
  const Proto& proto = *function.proto;
  return find_or_add({proto.line_defined, proto.last_line_defined, proto.code.size(), file_of(proto)},
                     [&] { return describe_lua_function(function); });
}

std::size_t Profile::function_of(const Frame& frame) {
  if (frame.function().is_closure()) return function_of(*frame.function().as_closure()->function);
  const NativeFunction& native = *frame.function().as_native_function();
  return find_or_add(
      {reinterpret_cast<std::uintptr_t>(native.builtin), reinterpret_cast<std::uintptr_t>(native.foreign), 0, ""},
      [&] { return describe_native_function(frame); });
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

}  // namespace perigee::tools
