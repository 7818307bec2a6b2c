#include <gtest/gtest.h>

#include "tests/editor/typing.h"

namespace perigee::shell::editor {
namespace {

TEST(Editing, HomeEndAndCutsActOnOneLine) {
  Typist user;
  user.type(PASTED("one\ntwo three\nfour") UP);
  EXPECT_EQ(user.type(HOME), "one\n|two three\nfour");
  EXPECT_EQ(user.type(END), "one\ntwo three|\nfour");
  EXPECT_EQ(user.type(LEFT LEFT CONTROL_U), "one\n|ee\nfour");
  EXPECT_EQ(user.type(CONTROL_U CONTROL_K), "one\n|\nfour");
  EXPECT_EQ(user.type(CONTROL_K), "one\n|four");
  EXPECT_EQ(user.type(CONTROL_Y), "one\ntwo three\n|four");
}

TEST(Editing, ACutOfNothingDoesNotJoinTwoOthers) {
  EXPECT_EQ(typed("old" CONTROL_U "new" HOME CONTROL_U CONTROL_K CONTROL_Y), "new|");
}

TEST(Editing, TheCursorKeepsItsColumnAcrossAShortLine) {
  EXPECT_EQ(typed(PASTED("日本語x\na\n1234") UP), "日本語x\na|\n1234");
  EXPECT_EQ(typed(PASTED("日本語x\na\n1234") UP UP), "日本|語x\na\n1234");
}

TEST(Editing, WordsAreNamesAndNumbers) {
  EXPECT_EQ(typed("a.my_name(42)\033b\033b"), "a.|my_name(42)");
  EXPECT_EQ(typed("a.née(42)" HOME "\033[1;5C\033f"), "a.née|(42)");
  EXPECT_EQ(typed("a.b c" CONTROL_W CONTROL_W), "a.|");
  EXPECT_EQ(typed("a.b c" CONTROL_W CONTROL_W HOME CONTROL_Y), "b c|a.");
  EXPECT_EQ(typed("one two" HOME "\033d"), "| two");
}

TEST(Editing, AGlyphIsMovedOverAndErasedWhole) {
  EXPECT_EQ(typed("ae\u0301\u0323" LEFT), "a|e\u0301\u0323");
  EXPECT_EQ(typed("a日" BACKSPACE), "a|");
  EXPECT_EQ(typed("a👩\u200d💻" BACKSPACE), "a|");
  EXPECT_EQ(typed("日é" CONTROL_T), "é日|");
}

TEST(Editing, BytesThatAreNotUtf8Stay) {
  EXPECT_EQ(typed("'\xE9\xFF'" LEFT LEFT), "'\xE9|\xFF'");
  EXPECT_EQ(typed("\026\033" PASTED("\033[A\t\003")), "\033\033[A\t\003|");
}

TEST(Editing, UnknownKeysInsertNothing) { EXPECT_EQ(typed("a\033[15;2~\033OP\033[[A\033z\030zb"), "ab|"); }

TEST(Editing, EveryKindOfLineBreakIsPastedAsOne) {
  EXPECT_EQ(typed(PASTED("a\r\nb\rc\n\rd\n\ne")), "a\nb\nc\nd\n\ne|");
}

TEST(Editing, EnterRunsOnlyACompleteInput) {
  Typist user;
  EXPECT_EQ(user.type("do\r"), "do\n  |");
  EXPECT_EQ(user.request, Request::none);
  EXPECT_EQ(user.type("end" ALT_ENTER), "do\nend\n|");
  EXPECT_EQ(user.request, Request::none);
  EXPECT_EQ(user.type(UP "\r"), "do\n|end\n");
  EXPECT_EQ(user.request, Request::run);
}

TEST(Editing, ControlDErasesExceptOnAnEmptyLastLine) {
  Typist user;
  EXPECT_EQ(user.type("ab" LEFT CONTROL_D CONTROL_D), "a|");
  EXPECT_EQ(user.request, Request::none);
  user.type(BACKSPACE CONTROL_D);
  EXPECT_EQ(user.request, Request::end_input);
  user.type("do\r" CONTROL_D);
  EXPECT_EQ(user.request, Request::end_input);
}

TEST(Indentation, BlocksAndBracketsIndentAndTheirEndsOutdent) {
  EXPECT_EQ(typed("if a then\rf({\r1,\r})\relseif b then\rrepeat\r\runtil c\relse\rendless()\rend"),
            "if a then\n  f({\n    1,\n  })\nelseif b then\n  repeat\n\n  until c\nelse\n  endless()\nend|");
  EXPECT_EQ(typed("f(function(a,\rb)\rx()\rend)"), "f(function(a,\n  b)\n  x()\nend)|");
  EXPECT_EQ(typed("do\ren\t"), "do\nend|");
  EXPECT_EQ(typed("do\rdo\r" BACKSPACE), "do\n  do\n  |");
}

TEST(Indentation, ANewLineFollowsItsNeighbours) {
  EXPECT_EQ(typed(PASTED("do\n\tif a then\n\t\t\tb()\n\tend") "\r"), "do\n\tif a then\n\t\t\tb()\n\tend\n\t|");
}

TEST(Indentation, AStringIsLeftAlone) {
  EXPECT_EQ(typed("do s = [[\r  \r  end\r  }"), "do s = [[\n  \n  end\n  }|");
  EXPECT_EQ(typed("do s = 'a\\\rb"), "do s = 'a\\\nb|");
}

TEST(Indentation, APasteWithoutBracketsKeepsItsOwn) {
  EXPECT_EQ(Typist().type("do\r    a()\r\tb()\rend", true), "do\n    a()\n\tb()\nend|");
}

TEST(Undo, TakesBackAWordACutOrAPasteAtATime) {
  Typist user;
  user.type("one two" PASTED("\nx\ny") CONTROL_U);
  EXPECT_EQ(user.type(UNDO), "one two\nx\ny|");
  EXPECT_EQ(user.type(UNDO), "one two|");
  EXPECT_EQ(user.type(UNDO), "one|");
  EXPECT_EQ(user.type(REDO), "one two|");
  EXPECT_EQ(user.type("!" REDO), "one two!|");
}

TEST(History, IsEnteredOnlyAtTheEdgesAndKeepsEveryEdit) {
  Typist user{"old", "a\nb"};
  EXPECT_EQ(user.type(PASTED("x\ny") UP), "x|\ny");
  EXPECT_EQ(user.type(UP "2" UP "1"), "a1|\nb2");
  EXPECT_EQ(user.type(UP UP), "old|");
  EXPECT_EQ(user.type(DOWN DOWN), "a1\nb2|");
  EXPECT_EQ(user.type(DOWN), "x|\ny");
  user.editor.start();
  EXPECT_EQ(user.type(UP), "a\nb|");
}

TEST(History, OffersEachEntryWithTheTypedPrefixOnce) {
  Typist user{"print(1)", "print(2)", "x = 1", "print(1)", "y = 2"};
  EXPECT_EQ(user.type("pr" UP), "print(1)|");
  EXPECT_EQ(user.type(UP UP), "print(2)|");
  EXPECT_EQ(user.type(DOWN DOWN), "pr|");
}

TEST(History, SuggestsTheNewestEntryThatGoesOn) {
  Typist user{"print(old)", "print(new, 2)"};
  user.type("pri");
  EXPECT_EQ(user.editor.suggestion(), "nt(new, 2)");
  EXPECT_EQ(user.type("\033f\033f"), "print(new|");
  EXPECT_EQ(user.type(LEFT RIGHT), "print(new|");
  EXPECT_EQ(user.type(RIGHT), "print(new, 2)|");
}

TEST(History, IsSearchedInBothDirections) {
  Typist user{"a Needle", "hay", "the needle", "hay"};
  EXPECT_EQ(user.type("draft" CONTROL_R "nee"), "the |needle");
  EXPECT_EQ(user.type(CONTROL_R CONTROL_R), "a |Needle");
  EXPECT_EQ(user.type(CONTROL_S), "the |needle");
  EXPECT_EQ(user.type(CONTROL_G), "draft|");
  EXPECT_EQ(user.type(CONTROL_R "N" END "!"), "a Needle!|");
}

TEST(History, EnterDoesNotRunWhatAFailedSearchLeft) {
  Typist user{"remove(all)"};
  user.type(CONTROL_R "rex\r");
  EXPECT_EQ(user.request, Request::none);
  user.type(CONTROL_R "rex" BACKSPACE "\r");
  EXPECT_EQ(user.request, Request::run);
}

TEST(Completion, TheMenuNarrowsAndCycles) {
  Typist user;
  EXPECT_EQ(user.type("a\t"), "al|");
  EXPECT_EQ(user.editor.menu()->names().size(), 3U);
  user.type("p");
  EXPECT_EQ(user.editor.menu()->names().size(), 2U);
  EXPECT_EQ(user.type("\t"), "alpha|");
  EXPECT_EQ(user.type(DOWN "\t\033[Z"), "alpine|");
  EXPECT_EQ(user.type("\r"), "alpine|");
  EXPECT_EQ(user.request, Request::none);
  EXPECT_FALSE(user.editor.menu());
}

TEST(Completion, InsertsNoHalfOfACharacter) { EXPECT_EQ(typed("n\t"), "n|"); }

}  // namespace
}  // namespace perigee::shell::editor
