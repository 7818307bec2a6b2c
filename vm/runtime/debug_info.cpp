// The names of functions, their lines, and tracebacks.
#include "vm/runtime/debug_info.h"

namespace perigee {
namespace {

// A long traceback shows its first and its last calls.
constexpr std::int64_t newest_shown = 10;
constexpr std::int64_t oldest_shown = 11;

std::optional<std::string_view> key_of(const Table& table, Value value) {
  KeyValue entry;
  for (std::size_t position = 0; table.next(position, entry);) {
    if (entry.key.is_string() && entry.value.is_identical(value)) return entry.key.as_string()->view();
  }
  return std::nullopt;
}

std::string describe_function(const Frame& frame) {
  if (const auto name = global_name(frame.thread().state, frame.function())) return "function '" + *name + "'";
  if (const auto name = call_name(frame)) return std::string(name->kind) + " '" + std::string(name->name) + "'";
  const Proto* proto = frame.proto();
  if (proto == nullptr) return "?";
  if (proto->line_defined == 0) return "main chunk";
  return "function <" + short_source(source_of(frame.function())) + ':' + std::to_string(proto->line_defined) + '>';
}

void append_call(std::string& text, const Frame& frame) {
  text += "\n\t" + short_source(source_of(frame.function())) + ':';
  if (frame.line() > 0) text += std::to_string(frame.line()) + ':';
  text += " in " + describe_function(frame);
  if (frame.is_tail_call()) text += "\n\t(...tail calls...)";
}

}  // namespace

std::string_view source_of(Value function) {
  return function.is_closure() ? function.as_closure()->function->proto->source.value_or("=?") : "=[C]";
}

std::optional<VariableName> call_name(const Frame& frame) {
  const bool names_own_frame = frame.thread().state.dialect.names_finalizer_frames;
  if (!names_own_frame && frame.is_calling_finalizer()) return VariableName{"metamethod", "__gc"};
  if (frame.is_tail_call()) return std::nullopt;

  const CallPurpose purpose = frame.purpose();
  if (names_own_frame && purpose == CallPurpose::finalizer) return VariableName{"metamethod", "__gc"};
  const std::optional<Frame> caller = frame.caller();
  const bool is_from_lua = caller && caller->proto() != nullptr;
  if (purpose == CallPurpose::hook && (is_from_lua || names_own_frame)) return VariableName{"hook", "?"};
  return is_from_lua ? name_callee(*caller->proto(), caller->proto_pc()) : std::nullopt;
}

std::optional<std::string> global_name(State& state, Value function) {
  const Value loaded = state.registry->get(new_string(state, "_LOADED"));
  if (!loaded.is_table()) return std::nullopt;
  KeyValue module;
  for (std::size_t position = 0; loaded.as_table()->next(position, module);) {
    if (!module.key.is_string()) continue;
    const std::string_view module_name = module.key.as_string()->view();
    if (module.value.is_identical(function)) return std::string(module_name);
    const auto field = module.value.is_table() ? key_of(*module.value.as_table(), function) : std::nullopt;
    if (field) return (module_name == "_G" ? "" : std::string(module_name) + '.').append(*field);
  }
  return std::nullopt;
}

Table* active_lines(State& state, const Proto& proto) {
  Table* lines = new_table(state);
  const bool has_prologue = !proto.lines.empty() && decode(proto, 0).operation == Operation::prepare_varargs;
  for (const int line : proto.lines.subspan(has_prologue ? 1 : 0))
    lines->set_integer(state, line, Value::boolean(true));
  return lines;
}

std::string traceback(Thread& thread, std::optional<std::string_view> message, std::int64_t level) {
  std::string text = message ? std::string(*message) + '\n' : std::string();
  text += "stack traceback:";

  const std::optional<Frame> first = Frame::at_level(thread, level);
  std::int64_t count = 0;
  for (std::optional<Frame> frame = first; frame; frame = frame->caller()) ++count;
  const std::int64_t hidden = count - newest_shown - oldest_shown;

  std::int64_t position = 0;
  for (std::optional<Frame> frame = first; frame; frame = frame->caller(), ++position) {
    if (hidden <= 1 || position < newest_shown || position >= newest_shown + hidden) {
      append_call(text, *frame);
    } else if (position == newest_shown) {
      text += "\n\t...";
      // Stock Lua's count is one short.
      if (thread.state.dialect.counts_skipped_levels) text += "\t(skipping " + std::to_string(hidden - 1) + " levels)";
    }
  }
  return text;
}

}  // namespace perigee
