// debug.getinfo.
#include <optional>

#include "compiler/dialect/debug_information.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/debug/parts.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/debug.h"

namespace perigee {
namespace {

// Fills a table with facts about a function, and about one call of it if there is a frame. The function of a lost frame
// is nil.
class Description {
 public:
  Description(Call call, Value function, std::optional<Frame> frame)
      : state_(call.state()),
        table_(new_table(state_)),
        function_(function),
        proto_(function.is_closure() ? function.as_closure()->function->proto : nullptr),
        frame_(frame) {
    call.push(table_);
  }

  // False if there is no such option.
  bool add(char option) {
    if (option != 'L' && rule::getinfo_options(state_.dialect).find(option) == std::string_view::npos) return false;
    switch (option) {
      case 'S': add_source(); return true;
      case 'l': set_integer("currentline", frame_ ? frame_->line() : -1); return true;
      case 'u': add_signature(); return true;
      case 'n': add_name(); return true;
      case 'r': add_transfer(); return true;
      case 't': add_call(); return true;
      case 'L': add_active_lines(); return true;
      case 'f': set("func", function_); return true;
      default: return false;
    }
  }

 private:
  void set(std::string_view name, Value value) { set_named(state_, table_, name, value); }
  void set_integer(std::string_view name, std::int64_t value) { set(name, Value::integer(value)); }
  void set_text(std::string_view name, std::string_view text) { set(name, new_string(state_, text)); }

  // A chunk that was loaded from a string has all of that for a name, so it is copied only once.
  String* string_for_source(std::string_view source) {
    LoadedChunk* chunk = proto_ != nullptr ? function_.as_closure()->function->chunk : nullptr;
    if (chunk == nullptr || source.data() != chunk->chunk->main->source.value_or("").data())
      return new_string(state_, source);
    if (chunk->source == nullptr) {
      chunk->source = new_string(state_, source);
      state_.write_barrier(*chunk);
    }
    return chunk->source;
  }

  void add_source() {
    const std::string_view source = source_of(function_);
    set("source", string_for_source(source));
    set_text("short_src", short_source(source, state_.dialect).view());
    set_integer("linedefined", proto_ != nullptr ? proto_->line_defined : -1);
    set_integer("lastlinedefined", proto_ != nullptr ? proto_->last_line_defined : -1);
    set_text("what", kind());
  }

  [[nodiscard]] std::string_view kind() const {
    if (proto_ != nullptr) return proto_->line_defined == 0 ? "main" : "Lua";
    return function_.is_nil() ? "tail" : "C";
  }

  void add_signature() {
    set_integer("nups", function_.is_nil() ? 0 : visible_upvalue_count(function_));
    if (!rule::describes_parameters(state_.dialect)) return;
    set_integer("nparams", proto_ != nullptr ? proto_->parameter_count : 0);
    set("isvararg", Value::boolean(proto_ == nullptr || proto_->is_vararg));
  }

  void add_call() {
    set("istailcall", Value::boolean(frame_ && frame_->is_tail_call()));
    if (rule::counts_extra_arguments(state_.dialect))
      set_integer("extraargs", frame_ ? extra_argument_count(*frame_) : 0);
  }

  void add_name() {
    const std::optional<VariableName> name = frame_ ? call_name(*frame_) : std::nullopt;
    if (name || function_.is_nil()) set_text("name", name ? name->name : "");
    set_text("namewhat", name ? name->kind : "");
  }

  void add_transfer() {
    const Transfer& transfer = state_.transfer;
    const bool applies = frame_ && transfer.thread == &frame_->thread() && transfer.base == frame_->base_index();
    set_integer("ftransfer", applies ? transfer.first : 0);
    set_integer("ntransfer", applies ? transfer.count : 0);
  }

  void add_active_lines() {
    if (proto_ == nullptr) return;
    const Rooted lines(state_, active_lines(state_, *proto_));
    set("activelines", lines.value);
  }

  State& state_;
  Table* table_;
  Value function_;
  const Proto* proto_;
  std::optional<Frame> frame_;
};

}  // namespace

Outcome debug_getinfo(Call call) {
  const Subject subject(call);
  const int options_index = subject.first + 1;
  const std::string_view options =
      before_zero(call.text_or(options_index, rule::getinfo_options(call.state().dialect)));
  call.check(!options.starts_with('>'), options_index, "invalid option '>'");

  Value function = call[subject.first];
  std::optional<Frame> frame;
  if (!function.is_function()) {
    const Dialect& dialect = call.state().dialect;
    call.check(!rule::getinfo_names_expected_kinds(dialect) || !to_number(dialect, function).is_nil(), subject.first,
               "function or level expected");
    frame = frame_at(subject.thread, int_argument(call, subject.first));
    if (!frame) return call.result(Value());
    function = frame->function();
  }
  Description description(call, function, frame);
  for (const char option : options) call.check(description.add(option), options_index, "invalid option");
  return Outcome::results(1);
}

}  // namespace perigee
