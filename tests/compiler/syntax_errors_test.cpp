// The messages for faulty programs, which are stock Lua's, and what the compiler adds to them.
#include <gtest/gtest.h>

#include <string>

#include "compiler/codegen/compile.h"
#include "tests/compiler/compiling.h"

namespace perigee {
namespace {

TEST(SyntaxErrors, SayWhatWasExpected) {
  EXPECT_EQ(error_of("x = = 1"), "s:1: unexpected symbol near '='");
  EXPECT_EQ(error_of("x 1"), "s:1: syntax error near '1'");
  EXPECT_EQ(error_of("f() = 1"), "s:1: syntax error near '='");
  EXPECT_EQ(error_of("(a) = 1"), "s:1: syntax error near '='");
  EXPECT_EQ(error_of("local 1"), "s:1: <name> expected near '1'");
  EXPECT_EQ(error_of("for i do end"), "s:1: '=' or 'in' expected near 'do'");
  EXPECT_EQ(error_of("function f(1) end"), "s:1: <name> or '...' expected near '1'");
  EXPECT_EQ(error_of("a:b c"), "s:1: function arguments expected near 'c'");
  EXPECT_EQ(error_of("return 1 1"), "s:1: <eof> expected near '1'");
  EXPECT_EQ(error_of("if x end"), "s:1: 'then' expected near 'end'");
}

TEST(SyntaxErrors, NameAnOpeningTokenOnAnotherLine) {
  EXPECT_EQ(error_of("do"), "s:1: 'end' expected near <eof>");
  EXPECT_EQ(error_of("do\n"), "s:2: 'end' expected (to close 'do' at line 1) near <eof>");
  EXPECT_EQ(error_of("f(\n1;"), "s:2: ')' expected (to close '(' at line 1) near ';'");
  EXPECT_EQ(error_of("x = {\n1 2}"), "s:2: '}' expected (to close '{' at line 1) near '2'");
  EXPECT_EQ(error_of("repeat\nend"), "s:2: 'until' expected (to close 'repeat' at line 1) near 'end'");
}

TEST(SyntaxErrors, ShowAStringByItsValue) {
  EXPECT_EQ(error_of(R"(x = 1 "a\65")"), R"(s:1: unexpected symbol near '"aA"')");
  EXPECT_EQ(error_of("x = 1 [=[\nb]=]"), "s:2: unexpected symbol near '[=[b]=]'");
  EXPECT_EQ(error_of(R"(x = 1 "a\0b")"), R"(s:1: unexpected symbol near '"a')");
}

TEST(SyntaxErrors, ShowAFaultyEscapeAsWritten) {
  EXPECT_EQ(error_of(R"(x = "\65\q")"), R"(s:1: invalid escape sequence near '"A\q')");
  EXPECT_EQ(error_of(R"(x = "\256!")"), R"(s:1: decimal escape too large near '"\256!')");
  EXPECT_EQ(error_of(R"(x = "\x4g")"), R"(s:1: hexadecimal digit expected near '"\x4g')");
  EXPECT_EQ(error_of(R"(x = "\u41")"), R"(s:1: missing '{' near '"\u4')");
  EXPECT_EQ(error_of(R"(x = "\u{41")"), R"(s:1: missing '}' near '"\u{41"')");
  EXPECT_EQ(error_of(R"(x = "\u{80000000}")"), R"(s:1: UTF-8 value too large near '"\u{80000000')");
  EXPECT_EQ(error_of(R"(x = "\u{110000}")", lua53_dialect), R"(s:1: UTF-8 value too large near '"\u{110000')");
}

TEST(SyntaxErrors, NameAnUnfinishedToken) {
  EXPECT_EQ(error_of("x = \"a\nb\""), R"(s:1: unfinished string near '"a')");
  EXPECT_EQ(error_of(R"(x = "a\)"), "s:1: unfinished string near <eof>");
  EXPECT_EQ(error_of("x = [[\n\n"), "s:3: unfinished long string (starting at line 1) near <eof>");
  EXPECT_EQ(error_of("\n--[==[ ]]\n"), "s:3: unfinished long comment (starting at line 2) near <eof>");
  EXPECT_EQ(error_of("x = [=a"), "s:1: invalid long string delimiter near '[='");
}

TEST(SyntaxErrors, ShowAWholeMalformedNumeral) {
  EXPECT_EQ(error_of("x = 1..2"), "s:1: malformed number near '1..2'");
  EXPECT_EQ(error_of("x = 0x"), "s:1: malformed number near '0x'");
  EXPECT_EQ(error_of("x = 1e+"), "s:1: malformed number near '1e+'");
  EXPECT_EQ(error_of("x = 3x"), "s:1: malformed number near '3x'");
  EXPECT_EQ(error_of("x = 3x", lua53_dialect), "s:1: syntax error near <eof>");
}

TEST(SyntaxErrors, RefuseVarargsOutsideAVarargFunction) {
  EXPECT_EQ(error_of("function f() return ... end"), "s:1: cannot use '...' outside a vararg function near '...'");
}

TEST(SyntaxErrors, ProtectConstants) {
  EXPECT_EQ(error_of("local k <const> = 1; k = 2"), "s:1: attempt to assign to const variable 'k'");
  EXPECT_EQ(error_of("local t <const> = {}; function f() x, t = 1, 2 end"),
            "s:1: attempt to assign to const variable 't'");
  EXPECT_EQ(error_of("local c <close> = nil; function c() end"), "s:1: attempt to assign to const variable 'c'");
  EXPECT_EQ(error_of("local t <const> = {}; t.x = 1"), "");
}

TEST(SyntaxErrors, CheckAttributes) {
  EXPECT_EQ(error_of("local x <static> = 1"), "s:1: unknown attribute 'static'");
  EXPECT_EQ(error_of("local a <close>, b <close>"), "s:1: multiple to-be-closed variables in local list");
  EXPECT_EQ(error_of("local x <const> = 1", lua53_dialect), "s:1: unexpected symbol near '<'");
}

TEST(SyntaxErrors, FindAGotoWithoutATarget) {
  EXPECT_EQ(error_of("\nbreak\n"), "s:3: break outside loop at line 2");
  EXPECT_EQ(error_of("\nbreak\n", lua53_dialect), "s:3: <break> at line 2 not inside a loop");
  EXPECT_EQ(error_of("goto\nl"), "s:2: no visible label 'l' for <goto> at line 2");
  EXPECT_EQ(error_of("goto\nl", lua53_dialect), "s:2: no visible label 'l' for <goto> at line 1");
  EXPECT_EQ(error_of("do ::l:: end goto l"), "s:1: no visible label 'l' for <goto> at line 1");
  EXPECT_EQ(error_of("::l:: function f() goto l end"), "s:1: no visible label 'l' for <goto> at line 1");
  EXPECT_EQ(error_of("while x do function f() break end end"), "s:1: break outside loop at line 1");
}

TEST(SyntaxErrors, KeepAGotoOutOfAVariablesScope) {
  EXPECT_EQ(error_of("goto l; local a, b; ::l:: f()"), "s:1: <goto l> at line 1 jumps into the scope of local 'a'");
  EXPECT_EQ(error_of("goto l; local a; ::l:: ; ::m::"), "");
  EXPECT_EQ(error_of("repeat goto l; local a; ::l:: until a"),
            "s:1: <goto l> at line 1 jumps into the scope of local 'a'");
}

TEST(SyntaxErrors, FindARepeatedLabel) {
  EXPECT_EQ(error_of("::l::\n::l::"), "s:2: label 'l' already defined on line 2");
  EXPECT_EQ(error_of("::l::\n::l::", lua53_dialect), "s:2: label 'l' already defined on line 1");
  EXPECT_EQ(error_of("::l:: do ::l:: end"), "s:1: label 'l' already defined on line 1");
  EXPECT_EQ(error_of("::l:: do ::l:: end", lua53_dialect), "");
}

TEST(SyntaxErrors, ComeInTheOrderOfTheSource) {
  EXPECT_EQ(error_of("local k <const> = 1; k = = 2"), "s:1: attempt to assign to const variable 'k'");
  EXPECT_EQ(error_of("function f() goto l end x = = 1"), "s:1: no visible label 'l' for <goto> at line 1");
  EXPECT_EQ(error_of("goto l; x = = 1"), "s:1: unexpected symbol near '='");
}

TEST(SyntaxErrors, LocateTheOffendingToken) {
  const LoadResult result = compile("x = 1\ny = then", "@dir/file.lua", lua54_dialect);
  EXPECT_EQ(result.chunk, nullptr);
  EXPECT_EQ(result.message, "dir/file.lua:2: unexpected symbol near 'then'");
  EXPECT_EQ(result.line, 2);
  EXPECT_EQ(result.token_offset, 10U);
  EXPECT_EQ(result.token_size, 4U);
  EXPECT_EQ(result.advice, "");
}

std::string advice_for(std::string_view source) { return compile(source, "=s", lua54_dialect).advice; }

TEST(Advice, FollowsStockLuasMessageAndCoversTheWholeCharacter) {
  const LoadResult result = compile("print(\u201Chi\u201D)", "=s", lua54_dialect);
  EXPECT_EQ(result.message, R"(s:1: unexpected symbol near '<\226>')");
  EXPECT_EQ(result.advice, "U+201C is a curly quote; type \" instead");
  EXPECT_EQ(result.token_offset, 6U);
  EXPECT_EQ(result.token_size, 3U);
}

TEST(Advice, NamesTheCharacterAndWhatToType) {
  EXPECT_EQ(advice_for("x\u00A0= 1"), "U+00A0 is a no-break space; type a plain space instead");
  EXPECT_EQ(advice_for("x = \u200B1"), "U+200B is a zero-width space; delete it");
  EXPECT_EQ(advice_for("f\uFF08)"), "U+FF08 is a full-width character; type ( instead");
  EXPECT_EQ(advice_for("x = \x1A"), "U+001A is a control character; delete it");
  EXPECT_EQ(advice_for("local caf\u00E9"),
            "U+00E9 is allowed only in strings and comments; write names with A-Z, a-z, 0-9 and _");
  EXPECT_TRUE(advice_for("x = \U0001F600").starts_with("U+1F600 "));
}

TEST(Advice, NamesAByteThatIsNotUtf8) {
  EXPECT_TRUE(advice_for("caf\xE9 = 1").starts_with("byte 0xE9 is neither ASCII nor UTF-8"));
  EXPECT_TRUE(advice_for("x = \xE2\x80").starts_with("byte 0xE2 "));
  EXPECT_TRUE(advice_for("x = \xC0\x80").starts_with("byte 0xC0 "));
}

TEST(Advice, SpotsACurlyQuoteThatFailsToCloseAString) {
  EXPECT_EQ(advice_for("print(\"hi\u201D)\n"), "U+201D is a curly quote; type \" instead");
  EXPECT_EQ(advice_for("print('hi\u2019)"), "U+2019 is a curly quote; type ' instead");
  EXPECT_EQ(advice_for("print(\"it\u2019s)\n"), "");
}

TEST(Advice, IsAbsentForPlainAscii) { EXPECT_EQ(advice_for("x = $"), ""); }

}  // namespace
}  // namespace perigee
