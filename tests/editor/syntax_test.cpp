#include <gtest/gtest.h>

#include "cmd/shell/editor/syntax.h"

namespace perigee::shell::editor {
namespace {

// A letter for each token's kind, with "!" after a faulty one and "~" after an unfinished one.
std::string kinds_in(std::string_view text) {
  const Syntax syntax(text);
  std::string kinds;
  for (const Token& token : syntax.tokens()) {
    kinds += "kn0scp"[static_cast<int>(token.kind)];
    kinds += token.is_faulty ? "!" : token.is_unfinished ? "~" : "";
  }
  return kinds;
}

TEST(Syntax, KnowsEveryKindOfToken) {
  EXPECT_EQ(kinds_in("local x = 0x1p4 .. [==[ ]] end ]==] --[[ a ]] 'b' -- c"), "knp0pscsc");
}

TEST(Syntax, ReadsOnAfterAFault) {
  EXPECT_EQ(kinds_in("1..2 end"), "p!k");
  EXPECT_EQ(kinds_in("'a\\q\\' b' end"), "s!k");
  EXPECT_EQ(kinds_in("'\\x' end"), "s!k");
  EXPECT_EQ(kinds_in("a $ b"), "np!n");
  EXPECT_EQ(kinds_in("'a\nend"), "s~k");
  EXPECT_EQ(kinds_in("-- a\n[[ b\nend"), "cs~");
  EXPECT_EQ(kinds_in("a --[=[ b ]]"), "nc~");
}

TEST(Syntax, MatchesBracketsOutsideStringsAndComments) {
  const Syntax syntax("f(')', {1} --[[)]])]");
  EXPECT_EQ(syntax.matching_bracket(1), 18U);
  EXPECT_EQ(syntax.matching_bracket(9), 7U);
  EXPECT_FALSE(syntax.matching_bracket(3));
  EXPECT_FALSE(syntax.matching_bracket(19));
}

TEST(Syntax, FindsTheOpenCallAndItsArgument) {
  const std::string_view text = "a.b(1, g(2, 3), {4, 5}, ";
  const Syntax syntax(text);
  EXPECT_EQ(syntax.call_at(text.size())->callee, "a.b");
  EXPECT_EQ(syntax.call_at(text.size())->argument, 3U);
  for (const std::string_view other : {"function a.b:c(", "x = function(", "f(function() ", "(", "f()"})
    EXPECT_FALSE(Syntax(other).call_at(other.size())) << other;
}

}  // namespace
}  // namespace perigee::shell::editor
