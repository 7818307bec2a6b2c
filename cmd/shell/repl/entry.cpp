#include "cmd/shell/repl/entry.h"

#include <algorithm>

#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/editor/syntax.h"
#include "cmd/shell/repl/prompt.h"
#include "compiler/codegen/compile.h"

namespace perigee::shell {
namespace {

constexpr std::string_view return_word = "return ";

// How far into the typed text the compiler got.
std::size_t typed_offset(const LoadResult& failure, const Input& input) {
  const std::size_t added = input.source.size() - input.text.size();
  return std::min(std::max(failure.token_offset, added) - added, input.text.size());
}

// One way to read the text.
struct Reading {
  Reading(std::string_view text, std::string source, const Dialect& dialect)
      : input{std::string(text), std::move(source)}, result(compile(input.source, input_chunk_name, dialect)) {}

  [[nodiscard]] bool is_valid() const { return result.chunk != nullptr; }
  [[nodiscard]] bool is_unfinished() const { return asks_for_more(result.message); }

  Input input;
  LoadResult result;
};

Reading read_as_expression(std::string_view text, const Dialect& dialect) {
  return {text, std::string(return_word).append(text.substr(text.starts_with('=') ? 1 : 0)), dialect};
}

Reading read_as_one(std::string_view text, const Dialect& dialect) {
  Reading expression = read_as_expression(text, dialect);
  if (expression.is_valid() || text.starts_with('=')) return expression;
  Reading statement(text, std::string(text), dialect);
  const bool is_unfinished_expression =
      expression.is_unfinished() && !statement.is_valid() && !statement.is_unfinished();
  return std::move(is_unfinished_expression ? expression : statement);
}

// The message is stock Lua's, which is about a statement. As an expression, `1 != 2` gets further, and
// that is where the mistake is.
void advise_on_reading(Reading& reading, const Dialect& dialect) {
  Reading expression = read_as_expression(reading.input.text, dialect);
  const bool is_further =
      typed_offset(expression.result, expression.input) > typed_offset(reading.result, reading.input);
  Reading& furthest = is_further ? expression : reading;
  advise_on_input(furthest.result, furthest.input, dialect);
  reading.result.advice = furthest.result.advice;
}

// Whether the line that ends at `end` certainly belongs with the next one, or is a comment that may be about it. To ask
// the compiler at each line of a long block would take quadratic time.
bool goes_on(const editor::Syntax& syntax, std::size_t start, std::size_t end) {
  if (syntax.opener_at(end) != editor::no_token || syntax.is_in_string(end)) return true;
  const std::size_t first = syntax.count_before(start);
  return syntax.count_before(end) == first + 1 && syntax.tokens()[first].kind == editor::Token::Kind::comment;
}

// The block as if it had been typed. Its last input may be unfinished; any other failure gives no inputs.
Entry parse_line_by_line(std::string_view text, const Dialect& dialect) {
  const editor::Syntax syntax(text, dialect);
  Entry block;
  for (std::size_t start = 0, end = 0; start < text.size(); ++end) {
    end = std::min(text.find('\n', end), text.size());
    if (end < text.size() && goes_on(syntax, start, end)) continue;
    Reading piece = read_as_one(text.substr(start, end - start), dialect);
    if (piece.is_unfinished() && end < text.size()) continue;
    block.is_unfinished = piece.is_unfinished();
    if (!piece.is_valid()) {
      block.inputs.clear();
      break;
    }
    block.inputs.push_back(std::move(piece.input));
    start = end + 1;
  }
  return block;
}

}  // namespace

void advise_on_input(LoadResult& failure, const Input& input, const Dialect& dialect) {
  failure.token_offset = typed_offset(failure, input);
  illustrate_syntax_error(failure, input.text, dialect);
}

Entry parse_entry(std::string_view text, const Dialect& dialect) {
  Reading whole = read_as_one(text, dialect);
  Entry entry;
  if (whole.is_valid()) {
    entry.inputs.push_back(std::move(whole.input));
    return entry;
  }
  if (text.find('\n') != std::string_view::npos) entry = parse_line_by_line(text, dialect);
  if (!entry.inputs.empty()) return entry;
  entry.is_unfinished = entry.is_unfinished || whole.is_unfinished();
  advise_on_reading(whole, dialect);
  entry.failure = std::move(whole.result);
  return entry;
}

}  // namespace perigee::shell
