// A name is found by asking where a register's value came from: a local variable, or the one step that is sure to
// have written it. Programs parse these names, so the rules are stock Lua's even where one could know more.
#include "compiler/bytecode/names.h"

#include <algorithm>

#include "compiler/bytecode/format_traits.h"
#include "compiler/bytecode/operations.h"
#include "compiler/dialect/execution.h"
#include "compiler/dialect/luajit.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/syntax_errors.h"
#include "compiler/support/zero_bytes.h"

namespace perigee {
namespace {

constexpr std::string_view unknown_name = "?";

// Whether a step counts as the source of a register. Of several results, usually only the first does.
bool overwrites(const Step& step, int index) {
  switch (step.operation) {
    case Operation::load_nil: return index >= step.a.index && index < step.a.index + step.count;
    case Operation::call:
    case Operation::tail_call: return index >= step.a.index;
    case Operation::iterator_call: return index >= step.a.index + 2;
    case Operation::set:
    case Operation::set_list:
    case Operation::mark_to_close:
    case Operation::require_nil:
    case Operation::return_values:
    case Operation::iterator_prepare:
    case Operation::iterator_loop: return false;
    default: return step.a == Operand{Operand::Kind::reg, index};
  }
}

// The second word of a step starts no step of its own, but for the jump after a test, which has the same target.
WordFilter words_that_may_matter(int index) {
  using enum Operation;
  return {{jump, load_nil, call, tail_call, iterator_call}, index};
}

// The last step before `end` that writes a register, unless a jump can pass over it on the way to `end`.
std::optional<int> certain_writer(const Proto& proto, int end, int index) {
  std::optional<int> writer;
  int skippable_until = 0;
  const auto find_word = traits_of(proto).find_word;
  for (int pc = 0; (pc = find_word(proto.code.first(end), pc, words_that_may_matter(index))) < end;) {
    const Step step = decode(proto, pc);
    if (overwrites(step, index)) writer = pc >= skippable_until ? std::optional(pc) : std::nullopt;
    if (is_jump(step.operation) && step.target <= end && step.target > skippable_until) skippable_until = step.target;
    pc += step.words;
  }
  return writer;
}

// The last step before `end` that writes or tests a register, on the path that takes each jump that does not pass
// `end`.
std::optional<int> writer_along_jumps(const Proto& proto, int end, int index) {
  std::optional<int> writer;
  const auto find_word = traits_of(proto).find_word;
  for (int pc = 0; (pc = find_word(proto.code.first(end), pc, words_that_may_matter(index))) < end;) {
    const Step step = decode(proto, pc);
    const bool tests_it = step.operation == Operation::jump_if_truthy && step.a.kind == Operand::Kind::none &&
                          step.b == Operand{Operand::Kind::reg, index};
    if (tests_it || overwrites(step, index)) writer = pc;
    pc = is_jump(step.operation) && step.target > pc && step.target <= end ? step.target : pc + step.words;
  }
  return writer;
}

std::optional<std::string_view> string_constant(const Proto& proto, Operand operand) {
  if (operand.kind != Operand::Kind::constant) return std::nullopt;
  const Constant& constant = proto.constants[operand.index];
  if (constant.kind != Constant::Kind::string) return std::nullopt;
  return before_zero(constant.string());
}

VariableName name_upvalue(const Proto& proto, int index) {
  return {"upvalue", before_zero(proto.captures[index].name.value_or(unknown_name))};
}

// A variable or a constant, which has a name of its own; or else the step that computed the value; or neither.
struct Origin {
  std::optional<VariableName> name{};
  Step step{};
  int pc = 0;
};

// Only copies from a lower register are followed, which bounds their number.
Origin trace(const Proto& proto, int pc, int index) {
  while (true) {
    if (const auto local = name_local(proto, pc, index)) return {.name = VariableName{"local", *local}};
    const auto writer = (traits_of(proto).names_along_jumps ? writer_along_jumps : certain_writer)(proto, pc, index);
    if (!writer) return {};

    pc = *writer;
    const Step step = decode(proto, pc);
    if (step.operation != Operation::move) return {.step = step, .pc = pc};
    if (step.b.kind == Operand::Kind::upvalue) return {.name = name_upvalue(proto, step.b.index)};
    if (const auto text = string_constant(proto, step.b); text && traits_of(proto).names_constants_and_metamethods)
      return {.name = VariableName{"constant", *text}};
    if (step.b.kind != Operand::Kind::reg || step.b.index >= index) return {};
    index = step.b.index;
  }
}

std::string_view name_key(const Proto& proto, int pc, Operand key) {
  if (key.kind != Operand::Kind::reg) return string_constant(proto, key).value_or(unknown_name);
  const auto name = trace(proto, pc, key.index).name;
  return name && name->kind == "constant" ? name->name : unknown_name;
}

bool is_environment(const Proto& proto, int pc, Operand table) {
  if (rule::has_function_environments(*proto.dialect)) return table == operands::upvalue(environment_capture);
  constexpr std::string_view environment = "_ENV";
  if (table.kind == Operand::Kind::upvalue) return name_upvalue(proto, table.index).name == environment;
  if (!traits_of(proto).names_globals_through_copies) return name_local(proto, pc, table.index) == environment;
  const auto name = trace(proto, pc, table.index).name;
  return name && name->kind != "constant" && name->name == environment;
}

// In at most `room` bytes.
template <typename Text>
Text shortened(std::string_view chunk_name, std::size_t room, const Dialect& dialect) {
  constexpr std::string_view ellipsis = "...";
  const bool cuts_early = rule::cuts_source_names_early(dialect);
  Text result;
  if (chunk_name.starts_with('@')) {
    const std::string_view path = before_zero(chunk_name.substr(1));
    const std::size_t kept = room - ellipsis.size() - (cuts_early ? 4 : 0);
    if (path.size() <= (cuts_early ? kept : room)) return result.append(path);
    return result.append(ellipsis).append(path.substr(path.size() - kept));
  }

  // The name may be a whole source text, of which only the start matters.
  const std::string_view name = before_zero(chunk_name.substr(0, room + 1));
  if (name.starts_with('=')) return result.append(name.substr(1));
  const std::size_t kept = room - std::string_view(R"([string "..."])").size() - (cuts_early ? 2 : 0);
  if (rule::cuts_source_text_at_control_byte(dialect)) {
    const auto* control = std::ranges::find_if(name, [](unsigned char byte) { return byte < ' '; });
    const bool is_whole = control == name.end() && name.size() <= kept + ellipsis.size();
    result.append("[string \"").append(is_whole ? name : std::string_view(name.begin(), control).substr(0, kept));
    return result.append(is_whole ? "" : ellipsis).append("\"]");
  }
  const std::string_view excerpt = name.substr(0, std::min(kept, name.find_first_of(cuts_early ? "\r\n" : "\n")));
  result.append("[string \"").append(excerpt);
  if (excerpt.size() != name.size() || (excerpt.size() == kept && !cuts_early)) result.append(ellipsis);
  return result.append("\"]");
}

}  // namespace

std::optional<VariableName> name_operand(const Proto& proto, int pc, Operand operand) {
  if (operand.kind == Operand::Kind::upvalue) return name_upvalue(proto, operand.index);
  if (operand.kind != Operand::Kind::reg) return std::nullopt;

  const Origin origin = trace(proto, pc, operand.index);
  const Step& step = origin.step;
  if (step.operation == Operation::get_method) return VariableName{"method", name_key(proto, origin.pc, step.c)};
  if (step.operation != Operation::get) return origin.name;
  if (rule::names_only_known_fields(*proto.dialect) && !string_constant(proto, step.c)) return std::nullopt;
  if (step.c.kind == Operand::Kind::integer) return VariableName{"field", "integer index"};
  return VariableName{is_environment(proto, origin.pc, step.b) ? "global" : "field",
                      name_key(proto, origin.pc, step.c)};
}

std::optional<VariableName> name_callee(const Proto& proto, int pc) {
  const Step step = decode(proto, pc);
  if (step.operation == Operation::call || step.operation == Operation::tail_call) {
    return name_operand(proto, pc, step.a);
  }
  if (!traits_of(proto).names_constants_and_metamethods) {
    if (step.operation == Operation::iterator_call) return name_operand(proto, pc, step.a);
    if (!rule::names_metamethod_frames(*proto.dialect)) return std::nullopt;
  }
  if (step.operation == Operation::iterator_call) return VariableName{"for iterator", "for iterator"};

  const std::string_view metamethod = metamethod_of(step.operation);
  if (metamethod.empty() || (metamethod == "__close" && !rule::has_close_variables(*proto.dialect)))
    return std::nullopt;
  return VariableName{"metamethod", traits_of(proto).names_metamethods_in_full ? metamethod : metamethod.substr(2)};
}

std::optional<std::string_view> name_local(const Proto& proto, int pc, int index) {
  for (const LocalVariable& local : proto.locals) {
    if (local.start_pc > pc) break;
    if (pc < local.end_pc && index-- == 0) return before_zero(local.name);
  }
  return std::nullopt;
}

ShortSource short_source(std::string_view chunk_name, const Dialect& dialect) {
  return shortened<ShortSource>(chunk_name, longest_short_source, dialect);
}

FixedText<79> source_in_syntax_error(std::string_view chunk_name, const Dialect& dialect) {
  return shortened<FixedText<79>>(chunk_name, rule::source_size_in_syntax_errors(dialect), dialect);
}

}  // namespace perigee
