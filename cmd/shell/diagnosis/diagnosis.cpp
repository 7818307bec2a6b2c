#include "cmd/shell/diagnosis/diagnosis.h"

#include <charconv>
#include <new>
#include <utility>

#include "cmd/shell/diagnosis/hints.h"
#include "cmd/shell/diagnosis/missing_modules.h"
#include "cmd/shell/diagnosis/missing_names.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/excerpt.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/runtime/debug_info.h"

namespace perigee::shell {
namespace {

struct MessagePosition {
  std::string_view chunk;
  int line = 0;
};

// The "chunk:line: " at the start of a message. An error that left a coroutine has several, and the last is its origin.
MessagePosition origin_of(std::string_view message) {
  MessagePosition origin;
  std::string_view rest = message.substr(0, message.find('\n'));
  for (std::size_t end = rest.find(": "); end != std::string_view::npos; end = rest.find(": ")) {
    const std::string_view position = rest.substr(0, end);
    const std::size_t colon = position.rfind(':');
    if (colon == std::string_view::npos) break;
    int line = 0;
    const char* last = position.data() + position.size();
    if (std::from_chars(position.data() + colon + 1, last, line).ptr != last || line <= 0) break;
    origin = {position.substr(0, colon), line};
    rest.remove_prefix(end + 2);
  }
  return origin;
}

// The newest frame that runs in that chunk, and on that line unless it is 0. Any chunk will do for an empty name.
std::optional<Frame> find_frame(const Frame& newest, std::string_view chunk, int line) {
  constexpr int most_frames = 1000;
  std::optional<Frame> frame = newest;
  for (int count = 0; frame && count < most_frames; frame = frame->caller(), ++count) {
    if (frame->line() <= 0 || (line != 0 && frame->line() != line)) continue;
    if (chunk.empty() || short_source(source_of(frame->function()), frame->thread().state.dialect).str() == chunk)
      return frame;
  }
  return std::nullopt;
}

// For an error whose calls are gone, because it was caught and raised again.
std::string hint_from_message(State& state, std::string_view message) {
  if (std::string hint = hint_for_luajit_module(state.dialect, message); !hint.empty()) return hint;
  // The name follows "a nil value", or before 5.3 stands in front of it.
  constexpr std::string_view phrase = "global '";
  const std::size_t found = message.find(phrase);
  if (found == std::string_view::npos || !mentions(message, "a nil value"))
    return hint_for_missing_module(state, message);
  Lookup lookup;
  lookup.object = state.globals();
  lookup.name = leading_word(message.substr(found + phrase.size()));
  lookup.is_global = true;
  return hint_for_missing_name(state, lookup, {});
}

std::string write_report(const Frame& failing, std::string_view message, std::span<const std::string_view> variables) {
  State& state = failing.thread().state;
  const MessagePosition origin = origin_of(message);
  if (const std::optional<Frame> frame = find_frame(failing, origin.chunk, origin.line)) {
    std::string hint = hint_for_runtime_error(failing, message, variables);
    if (hint.empty() && failing.proto() == nullptr) hint = hint_from_message(state, message);
    return show_line(find_source(state, *frame->proto()), frame->line()) + show_hint(hint);
  }
  // Only a file's name tells which chunk is meant.
  const std::optional<Frame> neighbour = find_frame(failing, origin.chunk, 0);
  const bool has_text = neighbour && source_of(neighbour->function()).starts_with('@');
  return (has_text ? show_line(find_source(state, *neighbour->proto()), origin.line) : "") +
         show_hint(hint_from_message(state, message));
}

}  // namespace

void Diagnosis::examine(Thread& thread, std::string_view message) {
  report_.clear();
  const std::optional<Frame> failing = Frame::at_level(thread, 1);
  if (!failing) return;
  try {
    message_ = message;
    report_ = write_report(*failing, message, outer_variables ? outer_variables() : std::vector<std::string_view>());
  } catch (const std::bad_alloc&) {
    report_.clear();  // the error itself matters more
  }
}

std::string Diagnosis::take_report(std::string_view error) {
  std::string report = std::exchange(report_, {});
  return error.starts_with(message_) ? report : std::string();
}

}  // namespace perigee::shell
