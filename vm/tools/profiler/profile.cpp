#include "vm/tools/profiler/profile.h"

#include <algorithm>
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

}  // namespace

std::optional<Frame> caller_across_threads(const Frame& frame) {
  if (const std::optional<Frame> caller = frame.caller()) return caller;
  Thread* resumer = frame.thread().resumer;
  return resumer != nullptr ? Frame::newest(*resumer) : std::nullopt;
}

std::string ProfiledFunction::label() const {
  if (!is_lua()) return name;
  return name + " (" + file + (line > 0 ? ":" + std::to_string(line) : "") + ")";
}

Profile::Profile(Measure what) : measure(what), functions{{"all"}, {"(older calls)"}}, nodes(1), places_(1) {}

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

// `callee` is the function of the stack's oldest call so far.
void Profile::add_callers(std::optional<Frame> frame, const Proto* callee, std::vector<Call>& stack) {
  for (int depth = 0; frame && !is_commands_own(*frame); frame = caller_across_threads(*frame), ++depth) {
    if (depth == deepest_sample) return stack.push_back({older_calls, -1});
    // A function that calls itself appears once.
    const Proto* proto = frame->proto();
    if (std::exchange(callee, proto) != proto || proto == nullptr)
      stack.push_back({function_of(*frame), frame->line()});
  }
}

void Profile::charge_frame(const Frame& frame, int line, Weight weight) {
  std::vector<Call> stack;
  add_callers(frame, nullptr, stack);
  // With no Lua function active, the command is opening the libraries, compiling the script or closing the state.
  const auto is_the_programs = [&](Call call) {
    return functions[call.function].is_lua() || call.function == older_calls;
  };
  if (std::ranges::none_of(stack, is_the_programs)) return charge_root(weight);
  stack.front().line = line;
  add_stack(stack, weight);
}

void Profile::charge_place(Thread& thread, std::uint32_t place, Weight weight) {
  std::vector<Call> stack;
  for (std::uint32_t each = place; each != 0; each = places_[each].inlined_at) {
    if (stack.empty() || stack.back().function != places_[each].function)
      stack.push_back({places_[each].function, places_[each].line});
  }
  // Code that has no frame here has yielded to this thread, or has raised an error.
  const std::optional<Frame> frame = frame_of(thread, place);
  add_callers(frame ? frame : Frame::newest(thread), frame ? frame->proto() : nullptr, stack);
  add_stack(stack, weight);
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

void Profile::add_stack(const std::vector<Call>& newest_first, Weight weight) {
  const auto in_lua = std::ranges::find_if(newest_first, [&](Call call) { return functions[call.function].is_lua(); });
  if (in_lua != newest_first.end() && in_lua->line > 0) lines[{in_lua->function, in_lua->line}] += weight;

  std::size_t node = root;
  nodes[node].total += weight;
  for (auto call = newest_first.rbegin(); call != newest_first.rend(); ++call) {
    if (!nodes[node].callees.contains(call->function)) {
      nodes.push_back({.function = call->function, .caller = node});
      nodes[node].callees[call->function] = nodes.size() - 1;
    }
    node = nodes[node].callees[call->function];
    nodes[node].total += weight;
  }
  nodes[node].own += weight;
}

}  // namespace perigee::tools
