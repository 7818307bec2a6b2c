#include "cmd/shell/diagnosis/hints.h"

#include <vector>

#include "cmd/shell/diagnosis/call_sites.h"
#include "cmd/shell/diagnosis/method_calls.h"
#include "cmd/shell/diagnosis/missing_names.h"
#include "cmd/shell/diagnosis/operands.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/runtime/debug_info.h"

namespace perigee::shell {
namespace {

// The operands of a step that make it fail if they are nil.
std::vector<Operand> fragile_operands(const Step& step) {
  if (is_call(step) || step.operation == Operation::set) return {step.a};
  if (step.operation == Operation::get || step.operation == Operation::get_method) return {step.b};
  if (step.operation == Operation::for_prepare || step.operation == Operation::concatenate) {
    const bool is_loop = step.operation == Operation::for_prepare;
    std::vector<Operand> operands(is_loop ? 3 : step.count, is_loop ? step.a : step.b);
    for (int offset = 0; Operand & operand : operands) operand.index += offset++;
    return operands;
  }
  return {step.b, step.c};
}

// A function keeps the names of only those outer variables that it uses, so its callers from the same chunk stand in
// for the functions around it.
std::vector<std::string_view> variables_near(const Frame& start) {
  constexpr int most_frames = 20;
  std::vector<std::string_view> names;
  std::optional<Frame> frame = start;
  for (int count = 0; frame && count < most_frames; frame = frame->caller(), ++count) {
    const Proto* proto = frame->proto();
    if (proto == nullptr || proto->source != start.proto()->source) continue;
    const bool is_around = proto->line_defined == 0 || (proto->line_defined <= start.proto()->line_defined &&
                                                        proto->last_line_defined >= start.proto()->last_line_defined);
    if (!is_around) continue;
    for (int index = 0; const auto name = name_local(*proto, frame->proto_pc(), index); ++index) names.push_back(*name);
    for (const Capture& capture : proto->captures) names.push_back(capture.name.value_or(""));
  }
  return names;
}

std::string hint_for_nil(const Frame& frame, int pc, const std::vector<Operand>& suspects,
                         std::span<const std::string_view> outer_variables) {
  for (const Operand suspect : suspects) {
    const std::optional<Lookup> lookup = lookup_behind(frame, pc, suspect);
    if (!lookup || !lookup->result.is_nil()) continue;
    std::vector<std::string_view> variables = variables_near(frame);
    variables.insert(variables.end(), outer_variables.begin(), outer_variables.end());
    if (std::string hint = hint_for_missing_name(frame.thread().state, *lookup, variables); !hint.empty()) return hint;
  }
  return {};
}

// `ipairs(nil)` succeeds, and its iterator fails. The suspect is the first argument of the call that made the iterator.
std::string hint_for_loop(const Frame& frame, std::span<const std::string_view> outer_variables) {
  const Operand iterator = current_step(frame).a;
  std::optional<int> call_pc;
  for (int pc = 0; pc < frame.proto_pc();) {
    const Step step = decode(*frame.proto(), pc);
    if (step.a == iterator && step.operation != Operation::iterator_prepare) {
      call_pc = step.operation == Operation::call && step.count > 0 ? std::optional(pc) : std::nullopt;
    }
    pc += step.words;
  }
  return call_pc ? hint_for_nil(frame, *call_pc, {{Operand::Kind::reg, iterator.index + 1}}, outer_variables) : "";
}

std::string hint_for_failing_frame(const Frame& failing, std::string_view message,
                                   std::span<const std::string_view> outer_variables) {
  if (failing.proto() != nullptr) {
    if (!mentions(message, "nil") && !mentions(message, "'for' ")) return {};
    const Step step = current_step(failing);
    const std::optional<VariableName> callee =
        is_call(step) ? name_callee(*failing.proto(), failing.proto_pc()) : std::nullopt;
    if (callee && (callee->kind == "local" || callee->kind == "upvalue"))
      return hint_for_nil_variable(failing.thread().state, callee->name);
    return hint_for_nil(failing, failing.proto_pc(), fragile_operands(step), outer_variables);
  }
  if (mentions(message, "bad argument") && mentions(message, "no integer representation"))
    return "Lua 5.1 cut off the fraction here; use '//' or 'math.floor', or --std 5.1";
  if (mentions(message, "#1 to 'load' (function expected, got string)"))
    return "'load' takes a string since Lua 5.2; use 'loadstring', or --std 5.2";
  const std::optional<Frame> loop = failing.caller();
  if (loop && loop->proto() != nullptr && current_step(*loop).operation == Operation::iterator_call) {
    return mentions(message, "nil") ? hint_for_loop(*loop, outer_variables) : "";
  }
  const std::optional<Frame> caller = direct_caller(failing);
  if (!caller) return {};
  if (std::string hint = hint_for_builtin_call(failing, *caller, message); !hint.empty()) return hint;

  const Step call = current_step(*caller);
  const std::optional<VariableName> callee = call_name(failing);
  const int argument = blamed_argument(message) + (callee && callee->kind == "method" ? 1 : 0);
  if (blamed_argument(message) <= 0 || argument > call.count) return {};
  return hint_for_nil(*caller, caller->proto_pc(), {{Operand::Kind::reg, call.a.index + argument}}, outer_variables);
}

}  // namespace

std::string hint_for_runtime_error(const Frame& failing, std::string_view message,
                                   std::span<const std::string_view> outer_variables) {
  // A method without its object may fail in a function that it calls.
  constexpr int most_frames = 3;
  std::optional<Frame> frame = failing;
  for (int count = 0; frame && count < most_frames; frame = frame->caller(), ++count) {
    if (std::string hint = hint_for_missing_self(*frame); !hint.empty()) return hint;
  }
  if (std::string hint = hint_for_failing_frame(failing, message, outer_variables); !hint.empty()) return hint;

  frame = failing.proto() != nullptr ? failing : failing.caller();
  const bool adds = frame && frame->proto() != nullptr && current_step(*frame).operation == Operation::add;
  const bool is_about_text = mentions(message, "a string value") || mentions(message, "a 'string'");
  return adds && is_about_text ? "Lua joins strings with '..'" : "";
}

}  // namespace perigee::shell
