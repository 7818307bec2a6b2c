// Tracebacks, in the wording of each dialect.
#include <algorithm>
#include <array>
#include <charconv>

#include "compiler/dialect/debug_information.h"
#include "compiler/dialect/luajit.h"
#include "vm/object/text_buffer.h"
#include "vm/object/userdata.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"

namespace perigee {
namespace {

// The name in a loaded module, if the dialect's tracebacks may show it.
std::optional<GlobalName> shown_global_name(State& state, Value function) {
  const bool is_shown =
      rule::shows_kinds_of_names(state.dialect) || (rule::finds_global_names(state.dialect) && !function.is_closure());
  return is_shown ? global_name(state, function) : std::nullopt;
}

template <typename Text>
void append_call(Text& text, const Frame& frame, const std::optional<GlobalName>& global) {
  const Dialect& dialect = frame.thread().state.dialect;
  const ShortSource source = short_source(source_of(frame.function()), frame.thread().state.dialect);
  append_message(text, {"\n\t", source, ":"});
  if (frame.line() > 0) append_message(text, {frame.line(), ":"});
  const Proto* proto = frame.proto();
  const bool shows_kind = rule::shows_kinds_of_names(dialect);
  const bool prefers_call_names = rule::prefers_call_names(dialect) || !shows_kind;
  const std::optional<VariableName> name = prefers_call_names || !global ? call_name(frame) : std::nullopt;
  if (global && !name && !(prefers_call_names && proto != nullptr && proto->line_defined == 0)) {
    text.append(" in function '");
    global->append_to(text);
    text.append("'");
  } else if (name) {
    append_message(text, {" in ", shows_kind ? name->kind : "function", " '", name->name, "'"});
  } else if (proto == nullptr && rule::shows_native_addresses(dialect)) {
    std::array<char, 16> digits;
    const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), frame.function().bits, 16).ptr;
    append_message(text, {" at 0x", std::string_view(digits.data(), end)});
  } else if (proto == nullptr || proto->line_defined == 0) {
    text.append(proto == nullptr ? rule::unnamed_function(dialect) : " in main chunk");
  } else {
    append_message(text, {" in function <", source, ":", proto->line_defined, ">"});
  }
  if (frame.is_tail_call() && !rule::counts_tail_calls(dialect) && !rule::hides_tail_calls(dialect))
    text.append("\n\t(...tail calls...)");
}

// Where cdata are part of the language, their operators are no calls to a reader.
bool is_cdata_operator(const Frame& frame) {
  const State& state = frame.thread().state;
  if (!rule::has_cdata(state.dialect) || frame.proto() != nullptr) return false;
  return std::any_of(frame.base(), std::min(frame.base() + 2, frame.end()), [&](Value operand) {
    const Table* metatable = is_cdata(operand) ? metatable_of(state, operand) : nullptr;
    return metatable != nullptr && metatable->name_of(frame.function().as_object()) != nullptr;
  });
}

struct LevelRange {
  std::int64_t first = -1;
  std::int64_t end = -1;
};

// The levels that a traceback from `first_shown` on leaves out. It never leaves out just one.
LevelRange hidden_levels(Thread& thread, std::int64_t first_shown) {
  std::int64_t count = 0;
  for (auto frame = Frame::newest(thread); frame; frame = frame->visible_caller()) count += 1 + frame->lost_count();
  const rule::Elision elision = rule::traceback_elision(thread.state.dialect);
  const std::int64_t first = elision.counts_from_first_shown
                                 ? first_shown + elision.first_hidden
                                 : std::max<std::int64_t>(first_shown, elision.first_hidden);
  const std::int64_t end = count - elision.oldest_shown;
  return end - first > 1 ? LevelRange{first, end} : LevelRange{};
}

template <typename Text>
void append_traceback(Text& text, Thread& thread, std::int64_t level) {
  text.append("stack traceback:");
  if (!Frame::at_level(thread, level)) return;
  const LevelRange hidden = hidden_levels(thread, level);
  Value named;  // recursion has the same function many times in a row
  std::optional<GlobalName> name;
  std::int64_t frame_level = 0;
  for (std::optional<Frame> frame = Frame::newest(thread); frame;) {
    if (level == hidden.first) {
      text.append("\n\t...");
      // Stock Lua's count is one short.
      if (rule::counts_skipped_levels(thread.state.dialect))
        append_message(text, {"\t(skipping ", hidden.end - hidden.first - 1, " levels)"});
      level = hidden.end;
    } else if (level > frame_level + frame->lost_count()) {
      frame_level += 1 + frame->lost_count();
      frame = frame->visible_caller();
    } else if (level++ > frame_level) {
      text.append("\n\t(tail call): ?");
    } else {
      if (!named.is_identical(frame->function())) name = shown_global_name(thread.state, named = frame->function());
      if (!is_cdata_operator(*frame)) append_call(text, *frame, name);
    }
  }
}

}  // namespace

String* traceback(Thread& thread, std::optional<std::string_view> message, std::int64_t level) {
  TextBuffer text(thread.state);
  if (message) append_message(text, {*message, "\n"});
  append_traceback(text, thread, level);
  return text.to_string();
}

std::string traceback_text(Thread& thread, std::int64_t level) {
  std::string text;
  append_traceback(text, thread, level);
  return text;
}

}  // namespace perigee
