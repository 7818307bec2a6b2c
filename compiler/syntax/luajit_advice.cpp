#include "compiler/syntax/luajit_advice.h"

#include <array>
#include <utility>

#include "compiler/syntax/characters.h"

namespace perigee::front_end {
namespace {

using Remedy = std::pair<std::string_view, std::string_view>;

constexpr std::string_view plain_assignment = "a plain assignment";
constexpr std::string_view bit_library = "the 'bit' library";

// A symbol comes before those that are a part of it.
constexpr auto later_symbols = std::to_array<Remedy>({
    {"..=", plain_assignment},
    {"+=", plain_assignment},
    {"-=", plain_assignment},
    {"*=", plain_assignment},
    {"/=", plain_assignment},
    {"%=", plain_assignment},
    {"!=", "'~='"},
    {"&&", "'and'"},
    {"||", "'or'"},
    {"->", "'function'"},
    {"?.", "'and'"},
    {"?"
     "?",
     "'or'"},
    {"//", "math.floor"},
    {"<<", bit_library},
    {">>", bit_library},
    {"&", bit_library},
    {"|", bit_library},
    {"~", bit_library},
    {"!", "'not'"},
    {"?", "'and' and 'or'"},
});

// These read as names, so the error is at the token after them.
constexpr auto later_keywords = std::to_array<Remedy>({{"continue", "'goto'"}, {"const", "'local'"}});

std::string explain(Remedy remedy) {
  return std::string("'")
      .append(remedy.first)
      .append("' is syntax of LuaJIT 3, and this dialect is LuaJIT 2.1 without it; use ")
      .append(remedy.second);
}

bool covers(std::string_view source, std::size_t offset, std::string_view symbol) {
  for (std::size_t back = 0; back < symbol.size() && back <= offset; ++back) {
    if (source.substr(offset - back).starts_with(symbol)) return true;
  }
  return false;
}

std::string_view word_before(std::string_view text) {
  while (!text.empty() && characters::is(text.back(), characters::blank | characters::line_break))
    text.remove_suffix(1);
  std::size_t start = text.size();
  while (start != 0 && characters::is(text[start - 1], characters::letter | characters::digit)) --start;
  return text.substr(start);
}

}  // namespace

std::string advise_on_luajit3_syntax(std::string_view source, std::size_t offset, std::size_t size) {
  const std::string_view token = source.substr(offset, size);
  for (const Remedy& symbol : later_symbols) {
    if (size != 0 && token != "~=" && covers(source, offset, symbol.first)) return explain(symbol);
  }
  for (const Remedy& keyword : later_keywords) {
    if (word_before(source.substr(0, offset)) == keyword.first) return explain(keyword);
  }
  const bool is_numeral = size != 0 && characters::is(token[0], characters::digit);
  return is_numeral && token.find('_') != std::string_view::npos ? explain({token, "no '_' in a number"}) : "";
}

}  // namespace perigee::front_end
