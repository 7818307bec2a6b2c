#include "cmd/shell/diagnostics/syntax_hints.h"

#include <array>
#include <utility>

#include "cmd/shell/diagnostics/words.h"
#include "compiler/dialect/luajit.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/tokens.h"

namespace perigee::shell {
namespace {

// The source, cut at the token where the compiler gave up.
struct Fault {
  [[nodiscard]] bool says(std::string_view text) const { return mentions(message, text); }
  [[nodiscard]] bool wants_name() const { return says("<name> expected") || says("'<name>' expected"); }
  [[nodiscard]] std::string_view line_before() const { return before.substr(before.find_last_of("\r\n") + 1); }

  // Whether the token lies in an occurrence of `text`.
  [[nodiscard]] bool is_in(std::string_view text) const {
    for (std::size_t cut = 0; cut < text.size(); ++cut) {
      if (before.ends_with(text.substr(0, cut)) && rest.starts_with(text.substr(cut))) return true;
    }
    return false;
  }

  std::string_view message;
  std::string_view before;
  std::string_view token;
  std::string_view rest;  // starts with the token
};

std::string in_quotes(std::string_view text) { return "'" + std::string(text) + "'"; }

std::string needs(std::string_view feature, const Dialect& wanted, const Dialect& dialect) {
  return std::string(feature) + " needs Lua " + std::string(wanted.name) + ", and this is " +
         std::string(dialect.name) + "; use --std " + std::string(wanted.name);
}

// These come before the operators of other languages, and so leave `&&`, `|=` and a comment to those.
std::string hint_for_integer_operator(const Fault& fault, const Dialect& dialect) {
  if (rule::has_integer_operators(dialect) || fault.is_in("&&") || fault.is_in("||")) return {};
  if (trim_start(fault.line_before()).empty() && fault.rest.starts_with("//")) return {};
  for (const std::string_view operation : {"//", "<<", ">>", "&", "|", "~"}) {
    if (fault.is_in(operation) && !fault.is_in(std::string(operation) + "="))
      return needs(in_quotes(operation), lua53_dialect, dialect);
  }
  return {};
}

// What 5.2 and 5.3 added.
std::string hint_for_syntax_after_51(const Fault& fault, const Dialect& dialect) {
  const std::string_view before = trim_end(fault.before);
  const bool follows_break =
      trailing_word(trim_end(before.substr(0, before.size() - (before.ends_with(';') ? 1 : 0)))) == "break";
  if (!rule::has_goto(dialect) && (trailing_word(before) == "goto" || fault.is_in("::")))
    return needs(fault.is_in("::") ? "a label" : "'goto'", lua52_dialect, dialect);
  if (!rule::has_empty_statements(dialect) && fault.token == ";" && fault.says("unexpected symbol") &&
      (before.empty() || before.ends_with(';')))
    return needs("an empty statement", lua52_dialect, dialect);
  if (rule::break_ends_block(dialect) && follows_break && fault.says(" expected") && !fault.token.empty())
    return needs("a statement after 'break'", lua52_dialect, dialect);
  if (!rule::has_goto(dialect) && trailing_word(before) == "continue")
    return "Lua has no 'continue'; put the rest of the loop's body in an 'if'";
  if (fault.says("invalid escape") && fault.token.ends_with("\\u")) return needs("'\\u{...}'", lua53_dialect, dialect);
  return hint_for_integer_operator(fault, dialect);
}

// What only 5.1 accepts.
std::string hint_for_old_syntax(const Fault& fault, const Dialect& dialect) {
  if (fault.says("invalid escape"))
    return "Lua 5.1 dropped the backslash of an unknown escape; remove it, write '\\\\' to keep it, or use --std 5.1";
  const bool follows_goto =
      trailing_word(trim_end(fault.before)) == "goto" && (fault.token == "=" || fault.token == "(");
  const bool is_member = trim_end(fault.before).ends_with('.');  // which has a hint of its own
  if (rule::has_goto(dialect) && !rule::goto_is_contextual(dialect) &&
      (follows_goto || (fault.token == "goto" && !is_member && fault.wants_name())))
    return "'goto' is a keyword since Lua 5.2; choose another name, or use --std 5.1";
  return {};
}

std::string hint_for_luajit_numeral(const Fault& fault, const Dialect& dialect) {
  // Some dialects end the token at the suffix's first letter, or before it.
  const std::string word = std::string(trailing_word(fault.before)).append(leading_word(fault.rest));
  const bool is_numeral = !word.empty() && word[0] >= '0' && word[0] <= '9';
  if (rule::has_cdata(dialect) || !is_numeral || !(word.ends_with("LL") || word.ends_with("ll"))) return {};
  return in_quotes(word) + " is a number of LuaJIT's; use --std luajit";
}

// What 5.4 and 5.5 added.
std::string hint_for_syntax_after_53(const Fault& fault, const Dialect& dialect) {
  if (!rule::has_close_variables(dialect) && fault.token == "<") {
    const std::string_view attribute = leading_word(trim_start(fault.rest.substr(1)));
    if (attribute == "const" || attribute == "close")
      return needs("<" + std::string(attribute) + ">", lua54_dialect, dialect);
  }
  if (rule::largest_escaped_code_point(dialect) < rule::largest_escaped_code_point(lua54_dialect) &&
      fault.says("UTF-8 value too")) {
    return needs("an escape above \\u{10FFFF}", lua54_dialect, dialect);
  }
  const std::string_view line = trim_start(fault.line_before());
  const std::string_view word = leading_word(line);
  const bool has_leading_attribute = word == "local" && fault.token == "<" && trim_end(line) == word;
  if (!rule::has_global_declarations(dialect) &&
      (has_leading_attribute || (word == "global" && trim_end(line) == word))) {
    return needs(has_leading_attribute ? "an attribute before the names" : "a 'global' declaration", lua55_dialect,
                 dialect);
  }
  if (fault.says("not declared"))
    return "after a 'global' declaration, every global needs one; 'global *' allows them all";
  return fault.says("unknown attribute") ? "the attributes are <const> and <close>" : "";
}

// The target of the assignment that the token was meant to start, if that is a plain one.
std::string assignment_target(const Fault& fault) {
  const std::string_view line = trim_end(fault.line_before());
  std::string_view rest = line;
  while (is_name(trailing_word(rest))) {
    rest.remove_suffix(trailing_word(rest).size());
    if (!rest.ends_with('.')) return std::string(line.substr(rest.size()));
    rest.remove_suffix(1);
  }
  return "x";
}

std::string hint_for_compound_assignment(const Fault& fault) {
  const auto advise = [&](const std::string& written, std::string_view operation, std::string_view operand) {
    const std::string target = assignment_target(fault);
    return "Lua has no " + in_quotes(written) + "; write " +
           in_quotes(target + " = " + target + " " + std::string(operation) + " " + std::string(operand));
  };
  if (fault.is_in("++")) return advise("++", "+", "1");
  for (const std::string_view operation : {"..", "//", "<<", ">>", "+", "-", "*", "/", "%", "^", "&", "|"}) {
    const std::string written = std::string(operation) + "=";
    if (fault.is_in(written)) return advise(written, operation, "...");
  }
  return {};
}

std::string hint_for_foreign_symbol(const Fault& fault) {
  constexpr auto symbols = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"!=", "Lua writes 'not equal' as '~='"},
      {"<>", "Lua writes 'not equal' as '~='"},
      {"===", "Lua compares with '=='"},
      {"!", "Lua writes '!' as 'not'"},
      {"&&", "Lua writes '&&' as 'and'"},
      {"||", "Lua writes '||' as 'or'"},
      {"**", "Lua writes a power with '^'"},
      {"/*", "a long comment goes between '--[[' and ']]'"},
      {"//", "a comment starts with '--'"},
  });
  for (const auto& [symbol, hint] : symbols) {
    if (fault.is_in(symbol)) return std::string(hint);
  }
  const bool ends_condition = fault.says("'then' expected") || fault.says("'do' expected");
  if (ends_condition && fault.token == "=") return "'=' assigns; compare with '=='";
  if (ends_condition && fault.token == "{")
    return "a block starts with 'then' or 'do' and stops at 'end', without braces";
  return {};
}

// A word that should have been a keyword reads as a name, so the compiler often gives up a token later.
std::string hint_for_word(const Fault& fault) {
  const std::string_view before = trim_end(fault.before);
  if (is_keyword(fault.token) && before.ends_with('.') && fault.wants_name()) {
    return in_quotes(fault.token) + " is a keyword; as a key, write [\"" + std::string(fault.token) + "\"]";
  }
  if (is_keyword(fault.token) && fault.wants_name()) return in_quotes(fault.token) + " is a keyword";
  if (!fault.says("syntax error") && !fault.says(" expected") && fault.token != "then") return {};

  const std::string_view previous = trailing_word(before);
  const std::string_view first = leading_word(trim_start(fault.line_before()));
  const bool is_stray_name = fault.says("syntax error") || fault.says("'=' expected");  // the second in 5.1
  if (is_stray_name && previous == "continue") return "Lua has no 'continue'; 'goto' a label at the end of the loop";
  for (const std::string_view word : {is_stray_name ? previous : fault.token, fault.token == "then" ? first : ""}) {
    if (!is_name(word)) continue;
    if (word == "elif") return "did you mean 'elseif'?";
    if (word == "var" || word == "let" || word == "const") return "Lua declares a variable with 'local'";
    if (word == "def" || word == "func" || word == "fn") return "Lua defines a function with 'function'";
    const std::string_view keyword = closest_word(word, keywords());
    if (!keyword.empty() && (is_stray_name || fault.token == "then" || fault.says(in_quotes(keyword) + " expected"))) {
      return "did you mean " + in_quotes(keyword) + " for " + in_quotes(word) + "?";
    }
  }
  return {};
}

}  // namespace

std::string hint_for_syntax_error(std::string_view source, const LoadResult& failure, const Dialect& dialect) {
  const Fault fault{.message = failure.message,
                    .before = source.substr(0, failure.token_offset),
                    .token = source.substr(failure.token_offset, failure.token_size),
                    .rest = source.substr(failure.token_offset)};
  for (const auto rule :
       {hint_for_luajit_numeral, hint_for_syntax_after_53, hint_for_syntax_after_51, hint_for_old_syntax}) {
    if (std::string hint = rule(fault, dialect); !hint.empty()) return hint;
  }
  for (const auto rule : {hint_for_compound_assignment, hint_for_foreign_symbol, hint_for_word}) {
    if (std::string hint = rule(fault); !hint.empty()) return hint;
  }
  return {};
}

}  // namespace perigee::shell
