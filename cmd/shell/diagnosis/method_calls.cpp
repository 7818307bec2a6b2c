#include "cmd/shell/diagnosis/method_calls.h"

#include <algorithm>
#include <optional>

#include "cmd/shell/diagnosis/call_sites.h"
#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/diagnosis/operands.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/excerpt.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/runtime/debug_info.h"

namespace perigee::shell {
namespace {

std::string advise_call(std::string_view object, std::string_view name, bool needs_colon) {
  const auto call = [&](bool has_colon) {
    return std::string("'").append(object).append(has_colon ? ":" : ".").append(name).append("(...)'");
  };
  return "did you mean " + call(needs_colon) + " for " + call(!needs_colon) + "?";
}

std::string advise_call(const Frame& caller, const Lookup& lookup) {
  const std::optional<VariableName> object = name_operand(*caller.proto(), lookup.pc, lookup.object_operand);
  const bool has_name = object && object->kind != "constant" && is_name(object->name);
  return advise_call(has_name ? object->name : "object", lookup.name, !lookup.is_method);
}

}  // namespace

std::string hint_for_missing_self(const Frame& frame) {
  const std::optional<Variable> self = frame.proto() != nullptr ? get_local(frame, 1) : std::nullopt;
  if (!self || self->name != "self" || frame.proto()->parameter_count == 0) return {};
  const bool could_be_object = self->value.is_table() || self->value.is_userdata();
  State& state = frame.thread().state;

  if (const std::optional<Frame> caller = direct_caller(frame)) {
    const std::optional<Lookup> lookup = lookup_behind(*caller, caller->proto_pc(), current_step(*caller).a);
    if (!lookup || lookup->is_global || lookup->is_method) return {};
    // `Base.method(self)` is sound, and passes an object that has the method too.
    const bool has_method = !find_member(state, self->value, new_string(state, lookup->name)).is_nil();
    const bool lacks_argument = current_step(*caller).count < frame.proto()->parameter_count;
    return !has_method && (!could_be_object || lacks_argument) ? advise_call(*caller, *lookup) : std::string();
  }

  // A tail call leaves no caller to look at, but the definition has the method's name.
  if (!frame.is_tail_call() || could_be_object) return {};
  const std::string source = find_source(state, *frame.proto());
  const std::string_view line = source_line(source, frame.proto()->line_defined);
  const std::string_view head = line.substr(std::min(line.find("function "), line.size()));
  const std::string_view name = trailing_word(trim_end(head.substr(0, head.find('('))));
  if (!find_member(state, self->value, new_string(state, name)).is_nil()) return {};
  return advise_call("object", is_name(name) ? name : "method", true);
}

std::string hint_for_builtin_call(const Frame& frame, const Frame& caller, std::string_view message) {
  const std::optional<Lookup> lookup = lookup_behind(caller, caller.proto_pc(), current_step(caller).a);
  if (!lookup || lookup->is_global) return {};
  if (lookup->is_method) {
    return lookup->object.is_table() && mentions(message, "on bad self") ? advise_call(caller, *lookup) : std::string();
  }
  const bool is_instance = lookup->object.is_string() || lookup->object.is_userdata();
  const bool gets_object = frame.base() < frame.end() && frame.base()->is_identical(lookup->object);
  return is_instance && !gets_object && blamed_argument(message) != 0 ? advise_call(caller, *lookup) : std::string();
}

}  // namespace perigee::shell
