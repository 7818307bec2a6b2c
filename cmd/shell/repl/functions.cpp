#include "cmd/shell/repl/functions.h"

#include <algorithm>

#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/buffer.h"
#include "cmd/shell/editor/keys.h"
#include "cmd/shell/repl/paths.h"
#include "vm/runtime/debug_info.h"

namespace perigee::shell {
namespace {

// A stripped function's have no names.
std::vector<std::string_view> parameters_of(const Proto& proto) {
  std::vector<std::string_view> names;
  names.reserve(proto.parameter_count + 1);
  for (std::size_t index = 0; index < proto.parameter_count; ++index)
    names.push_back(index < proto.locals.size() ? proto.locals[index].name : "?");
  if (proto.is_vararg) names.emplace_back("...");
  return names;
}

std::string in_parentheses(std::span<const std::string_view> names) {
  std::string text;
  for (const std::string_view name : names) text.append(text.empty() ? "" : ", ").append(name);
  return "(" + text + ")";
}

// The name in `function a.b:c(` or `a.b = function(`, where `keyword` is the index of `function`.
std::string defined_name(const Pieces& pieces, std::size_t keyword) {
  const auto at = [&](std::size_t index) { return index < pieces.size() ? pieces[index] : ""; };
  std::string name;
  for (std::size_t index = keyword + 1; is_name(at(index)) || at(index) == "." || at(index) == ":"; ++index)
    name += at(index);
  if (!name.empty() || at(keyword - 1) != "=") return name;
  std::size_t first = keyword - 2;
  while (at(first - 1) == "." && is_name(at(first - 2))) first -= 2;
  if (!is_name(at(first)) || at(first - 1) == ".") return {};
  for (; first < keyword - 1; ++first) name += at(first);
  return name;
}

// Whether the parameters after the `function` at `keyword` are these, as far as the line has them.
bool has_parameters(const Pieces& pieces, std::size_t keyword, std::span<const std::string_view> names) {
  auto piece = pieces.begin() + static_cast<std::ptrdiff_t>(keyword);
  for (; piece != pieces.end() && *piece != "("; ++piece) {
    if (*piece == ":" && !names.empty()) names = names.subspan(1);
  }
  for (; piece != pieces.end() && *piece != ")"; ++piece) {
    if (*piece == "(" || *piece == ",") continue;
    if (names.empty() || *piece != names.front()) return false;
    if (*piece == "...") return true;
    names = names.subspan(1);
  }
  return piece == pieces.end() || names.empty();
}

// Empty if the line has several functions that it could be.
std::string name_in_line(std::string_view line, std::span<const std::string_view> parameters) {
  const editor::Syntax syntax(line);
  const Pieces pieces = pieces_of(syntax);
  std::vector<std::string> names;
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    if (pieces[index] == "function" && has_parameters(pieces, index, parameters))
      names.push_back(defined_name(pieces, index));
  }
  return names.size() == 1 ? names[0] : std::string();
}

std::string_view without_dashes(std::string_view line) {
  line = trim_start(line);
  line.remove_prefix(std::min(line.find_first_not_of('-'), line.size()));
  return trim_end(line.substr(line.starts_with(' ') ? 1 : 0));
}

// The comment that takes the last lines of `text`, which ends in a line break.
std::string closing_comment(std::string_view text) {
  if (text.empty()) return {};
  text.remove_suffix(1);
  const std::string_view last_line = trim_end(text.substr(editor::start_of_line(text, text.size())));
  if (const std::size_t open = last_line.substr(0, last_line.size() - 1).find_last_not_of('=');
      last_line.ends_with(']') && open != std::string_view::npos && last_line[open] == ']') {
    const std::string opening = "--[" + std::string(last_line.size() - open - 2, '=') + "[";
    const std::string_view before = trim_end(text).substr(0, trim_end(text).size() - (last_line.size() - open));
    const std::size_t start = before.rfind(opening);
    const bool is_one_comment = start != std::string_view::npos &&
                                !mentions(before.substr(start), last_line.substr(open)) &&
                                trim_end(before.substr(0, start).substr(editor::start_of_line(before, start))).empty();
    if (is_one_comment) return std::string(trim_start(without_dashes(before.substr(start + opening.size()))));
  }
  std::string comment;
  for (std::size_t start = text.size() + 1; start > 0;) {
    const std::size_t end = start - 1;
    start = editor::start_of_line(text, end);
    const std::string_view line = text.substr(start, end - start);
    if (!trim_start(line).starts_with("--")) break;
    comment.insert(0, std::string(without_dashes(line)) + "\n");
  }
  return std::string(trim_start(trim_end(comment)));
}

// Where a line starts, counting from 1. The end of the text if it is shorter.
std::size_t offset_of_line(std::string_view text, int line) {
  std::size_t offset = 0;
  for (; line > 1 && offset < text.size(); --line) offset = editor::end_of_line(text, offset) + 1;
  return std::min(offset, text.size());
}

}  // namespace

FunctionFacts FunctionReader::read(Value function) {
  if (!function.is_closure()) return read_native(function);
  const Proto& proto = *function.as_closure()->function->proto;
  const std::vector<std::string_view> parameters = parameters_of(proto);
  FunctionFacts facts;
  if (proto.source && *proto.source != "=?") facts.place = short_source(*proto.source).str();
  if (proto.line_defined > 0 && !facts.place.empty()) {
    facts.place += ":" + std::to_string(proto.line_defined);
    const std::string_view source = source_of_chunk(proto);
    const std::size_t start = offset_of_line(source, proto.line_defined);
    facts.name = name_in_line(source.substr(start, editor::end_of_line(source, start) - start), parameters);
    const TypedSources::Source* typed = start == 0 ? state_.attachment<TypedSources>().find(proto) : nullptr;
    facts.comment = closing_comment(typed != nullptr ? typed->comments_above : source.substr(0, start));
  }
  const bool has_hidden_self = mentions(facts.name, ":") && !parameters.empty();
  facts.parameters = in_parentheses(std::span(parameters).subspan(has_hidden_self ? 1 : 0));
  if (facts.name.empty()) facts.name = global_name(state_, function).value_or(GlobalName{.field = ""}).str();
  return facts;
}

FunctionFacts FunctionReader::read_native(Value function) {
  if (manual_.empty()) manual_ = whole_manual();
  for (const ManualEntry& entry : manual_) {
    if (!value_of_entry(state_, entry).is_identical(function)) continue;
    return {std::string(entry.name), std::string(entry.parameters), {}, std::string(entry.help), true};
  }
  return {global_name(state_, function).value_or(GlobalName{.field = ""}).str()};
}

std::string_view FunctionReader::source_of_chunk(const Proto& proto) {
  std::string& text = sources_[proto.source->data()];
  if (text.empty()) text = editor::with_plain_line_breaks(find_source(state_, proto));
  return text;
}

std::optional<Signature> signature_of(State& state, const Members& locals, std::string_view callee) {
  const editor::Syntax syntax(callee);
  const Pieces pieces = pieces_of(syntax);
  const Value function = PathReader(state, locals).evaluate(pieces);
  if (!function.is_function()) return std::nullopt;
  FunctionFacts facts = FunctionReader(state).read(function);
  if (facts.parameters.empty()) return std::nullopt;

  Signature signature{facts.name.empty() ? std::string(pieces.back()) : facts.name,
                      facts.parameters.substr(1, facts.parameters.size() - 2)};
  const bool passes_self = pieces.size() > 1 && pieces[pieces.size() - 2] == ":";
  const std::size_t colon = signature.name.find(':');
  if (colon == std::string::npos) {
    signature.passed = passes_self ? 1 : 0;
  } else if (!passes_self) {
    signature.name[colon] = '.';
    signature.parameters.insert(0, signature.parameters.empty() ? "self" : "self, ");
  }
  return signature;
}

}  // namespace perigee::shell
