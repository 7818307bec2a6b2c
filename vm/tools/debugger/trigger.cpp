#include "vm/tools/debugger/trigger.h"

#include <charconv>

#include "compiler/bytecode/proto_walk.h"
#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/debugger/expression.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::tools {
namespace {

// Gives the text with replace(expression) in place of each {expression}, which may have braces of its own.
template <typename Replace>
std::string replace_expressions(std::string_view text, Replace replace) {
  std::string result;
  std::size_t copied = 0;
  std::size_t open = 0;
  int depth = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text[index] == '{' && depth++ == 0) open = index;
    if (text[index] != '}' || depth == 0) continue;
    if (--depth != 0) continue;
    result.append(text.substr(copied, open - copied)).append(replace(text.substr(open + 1, index - open - 1)));
    copied = index + 1;
  }
  return result.append(text.substr(copied));
}

LoadResult compile_expression(CompileFunction compile, const Dialect& dialect, std::string_view text) {
  return compile("return " + std::string(text), expression_chunk_name, dialect, system_memory());
}

}  // namespace

std::optional<HitCondition> HitCondition::parse(std::string_view text) {
  std::string plain(text);
  std::erase(plain, ' ');
  if (plain.empty()) return HitCondition();
  const std::size_t digits = std::min(plain.find_first_not_of("<>=%"), plain.size());
  const std::string relation = plain.substr(0, digits);
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(plain.data() + digits, plain.data() + plain.size(), number);
  if (error != std::errc() || end != plain.data() + plain.size() || number < 0) return std::nullopt;
  const std::int64_t count = number;
  if (relation.empty() || relation == "=" || relation == "==") return HitCondition{.first = count, .last = count};
  if (relation == ">" || relation == ">=") return HitCondition{.first = relation == ">" ? count + 1 : count};
  if (relation == "<" || relation == "<=") return HitCondition{.last = relation == "<" ? count - 1 : count};
  return relation == "%" && count != 0 ? std::optional(HitCondition{.period = count}) : std::nullopt;
}

std::string expression_problem(std::string_view text, CompileFunction compile, const Dialect& dialect) {
  const LoadResult result = compile_expression(compile, dialect, text);
  if (result.chunk != nullptr) return {};
  const std::size_t position_end = result.line != 0 ? result.message.find(": ") + 2 : 0;
  return "'" + std::string(text) + "' is not an expression: " + result.message.substr(position_end);
}

std::set<std::string> Trigger::free_names(CompileFunction compile, const Dialect& dialect) const {
  std::set<std::string> names;
  const auto add_names_in = [&](std::string_view text) {
    const LoadResult result = compile_expression(compile, dialect, text);
    if (result.chunk == nullptr) return "";
    for_each_function(*result.chunk->main, [&](const Proto& proto) {
      for_each_step(proto, [&](int, const Step& step) {
        if (step.operation == Operation::get && step.b.kind == Operand::Kind::upvalue &&
            step.c.kind == Operand::Kind::constant && proto.constants[step.c.index].kind == Constant::Kind::string)
          names.emplace(proto.constants[step.c.index].string());
      });
    });
    return "";
  };
  add_names_in(condition);
  replace_expressions(log_message, add_names_in);
  return names;
}

bool Trigger::condition_holds(Thread& running, const Scope& scope, std::string& problem) const {
  if (condition.empty()) return true;
  const std::optional<int> count = evaluate(running, scope, condition);
  if (!count) problem = message_of(running, running.top[-1]);
  return !count || (*count != 0 && running.top[-*count].is_truthy());
}

std::string Trigger::interpolate(Thread& running, const Scope& scope) const {
  return replace_expressions(log_message, [&](std::string_view text) {
    const int count = evaluate(running, scope, text).value_or(1);
    return message_of(running, count != 0 ? running.top[-count] : Value());
  });
}

}  // namespace perigee::tools
