#include "compiler/syntax/lexer.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "compiler/bytecode/numerals.h"

namespace perigee {
namespace {

using namespace front_end;

// Calls `visit` with each token of a source that has no error, and returns the last line.
template <typename Visitor>
int read_tokens(std::string_view source, const Dialect& dialect, Visitor visit) {
  const std::vector<char> exact_copy(source.begin(), source.end());  // sanitizers see a read past its end
  Arena arena;
  SymbolTable symbols(arena, arena.memory(), source.size());
  ErrorExit exit;
  Lexer lexer({exact_copy.data(), exact_copy.size()}, dialect, symbols, exit);
  const bool has_ended = exit.attempt([&] {
    for (lexer.advance(); lexer.token().kind != TokenKind::end_of_source; lexer.advance()) visit(lexer.token());
  });
  EXPECT_TRUE(has_ended) << exit.error.message;
  return lexer.line();
}

// The tokens, joined by '|'. A name has '$' before it, and a string is its value in angle brackets.
std::string tokens_of(std::string_view source, const Dialect& dialect = lua54_dialect) {
  NumeralBuffer buffer;
  std::string text;
  read_tokens(source, dialect, [&](const Token& token) {
    if (!text.empty()) text += '|';
    switch (token.kind) {
      case TokenKind::name: text.append("$").append(token.symbol->text); break;
      case TokenKind::string: text.append("<").append(token.symbol->text).append(">"); break;
      case TokenKind::integer: text += format_integer(token.integer, buffer); break;
      case TokenKind::floating: text += format_float(token.floating, buffer); break;
      default: text += spelling(token.kind);
    }
  });
  return text;
}

int last_line_of(std::string_view source) {
  return read_tokens(source, lua54_dialect, [](const Token& /*token*/) {});
}

TEST(Lexer, ReadsEveryKeywordAndOperator) {
  for (const std::string_view text : std::span(token_spellings).first(static_cast<std::size_t>(TokenKind::name))) {
    EXPECT_EQ(tokens_of(text), text);
    EXPECT_EQ(tokens_of(std::string(text) + "         "), text);
  }
}

TEST(Lexer, TakesTheLongestOperator) {
  EXPECT_EQ(tokens_of("....<<=>>=///:::~==="), "...|.|<<|=|>>|=|//|/|::|:|~=|==");
}

TEST(Lexer, ANameMayContainAKeyword) {
  EXPECT_EQ(tokens_of("functions end_ End _if in1"), "$functions|$end_|$End|$_if|$in1");
}

TEST(Lexer, ReadsNumerals) {
  EXPECT_EQ(tokens_of("0 007 0xfF 1. .5 1e2 1E-1 0x.8p1"), "0|7|255|1.0|0.5|100.0|0.1|1.0");
  EXPECT_EQ(tokens_of("0xe+1"), "14|+|1");
}

TEST(Lexer, ADecimalIntegerThatOverflowsIsAFloatAndAHexadecimalOneWraps) {
  EXPECT_EQ(tokens_of("999999999999999999 9223372036854775807"), "999999999999999999|9223372036854775807");
  EXPECT_EQ(tokens_of("9223372036854775808 0x1ffffffffffffffff"), "9.2233720368548e+18|-1");
}

TEST(Lexer, AKeywordMayTouchANumeralInLua53) { EXPECT_EQ(tokens_of("1then", lua53_dialect), "1|then"); }

TEST(Lexer, DecodesEscapes) {
  EXPECT_EQ(tokens_of(R"('\a\b\f\n\r\t\v\\\"\'' "'" '')"), "<\a\b\f\n\r\t\v\\\"'>|<'>|<>");
  EXPECT_EQ(tokens_of(R"('\65\0661\x4a\xFF')"), "<AB1J\xFF>");
  EXPECT_EQ(tokens_of(R"('a\0b')"), std::string_view("<a\0b>", 5));
  EXPECT_EQ(tokens_of("'a\\z \n\t b\\\r\nc'"), "<ab\nc>");
}

TEST(Lexer, EncodesCodePointsInUpToSixBytes) {
  EXPECT_EQ(tokens_of(R"('\u{7F}\u{A0}\u{7FF}\u{800}\u{FFFD}\u{00010000}')"),
            "<\x7F\u00A0\u07FF\u0800\uFFFD\U00010000>");
  EXPECT_EQ(tokens_of(R"('\u{200000}\u{7FFFFFFF}')"), "<\xF8\x88\x80\x80\x80\xFD\xBF\xBF\xBF\xBF\xBF>");
}

TEST(Lexer, ALongStringEndsAtABracketOfItsLevel) {
  EXPECT_EQ(tokens_of("[==[a]]]=]]===]]==] [[]] [[\\n]]]"), "<a]]]=]]===]>|<>|<\\n>|]");
}

TEST(Lexer, ALongStringDropsItsFirstLineBreakAndHasPlainOnes) {
  EXPECT_EQ(tokens_of("[[\n\na]]"), "<\na>");
  EXPECT_EQ(tokens_of("[[\r\na\r\nb\rc\n\rd\r\r]]"), "<a\nb\nc\nd\n\n>");
}

TEST(Lexer, SkipsComments) {
  EXPECT_EQ(tokens_of("a -- b\nc --[[ d\n]] e --[= f\ng --[=[ ]] ]=] h --"), "$a|$c|$e|$g|$h");
  EXPECT_EQ(tokens_of("a -- b\rc"), "$a|$c");
}

TEST(Lexer, CountsLinesWhateverEndsThem) {
  for (const char* line_end : {"\n", "\r", "\r\n", "\n\r"}) {
    std::string source;
    for (const char* line : {"a", "", "-- c", "--[[", "]] [[", "", "]] '\\", "\\z"})
      source.append(line).append(line_end);
    EXPECT_EQ(last_line_of(source + "'"), 9);
  }
}

TEST(SymbolTable, GivesEqualTextsOneSymbolAndOthersTheirOwn) {
  Arena arena;
  SymbolTable symbols(arena, arena.memory(), 0);
  std::vector<std::string> texts{"", std::string(1, '\0'), std::string(2, '\0')};
  for (int i = 0; i < 1000; ++i) texts.push_back("a_long_shared_prefix_" + std::to_string(i));
  for (int round = 0; round < 2; ++round) {
    for (std::size_t i = 0; i < texts.size(); ++i) {
      const Symbol* symbol = symbols.intern(texts[i]);
      EXPECT_EQ(symbol->id, i);
      EXPECT_EQ(symbol->text, texts[i]);
    }
  }
}

}  // namespace
}  // namespace perigee
