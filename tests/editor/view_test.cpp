#include <gtest/gtest.h>

#include "cmd/shell/editor/screen.h"
#include "cmd/shell/editor/view.h"
#include "tests/editor/typing.h"

namespace perigee::shell::editor {
namespace {

std::string rows_of(const Picture& picture) {
  std::string text;
  for (const Row& row : picture.rows) text += row.text + "\n";
  return text + std::to_string(picture.cursor_row) + "," + std::to_string(picture.cursor_column);
}

std::string drawn(std::string_view keys, platform::TerminalSize size) {
  Typist user;
  user.type(keys);
  return rows_of(View("> ", ">> ", false).draw(user.editor, size));
}

TEST(View, AWideCharacterIsNeverSplitBetweenRows) {
  EXPECT_EQ(drawn("a日本語" LEFT, {6, 9}), "> a日\n本語\n1,2");
  EXPECT_EQ(drawn("abce\u0301", {6, 9}), "> abce\u0301\n\n1,0");
}

TEST(View, NoControlCharacterOfTheInputReachesTheTerminal) {
  EXPECT_EQ(drawn(PASTED("\033\xFF\u202E\u009B\tx"), {40, 9}), "> \033[7m^[\\xFF\\u{202E}\\u{9B}\033[0m    x\n0,27");
}

TEST(View, ATallInputScrollsOnlyToFollowTheCursor) {
  Typist user;
  View view("> ", ">> ", false);
  const auto after = [&](std::string_view keys) {
    user.type(keys);
    return rows_of(view.draw(user.editor, {20, 4}));
  };
  EXPECT_EQ(after(PASTED("a\nb\nc\nd\ne")), ">> c\n>> d\n>> e\n(line 5 of 5)\n2,4");
  EXPECT_EQ(after(UP UP), ">> c\n>> d\n>> e\n(line 3 of 5)\n0,4");
  EXPECT_EQ(after(UP), ">> b\n>> c\n>> d\n(line 2 of 5)\n0,4");
}

TEST(View, TheParameterAtTheCursorIsMarked) {
  EXPECT_EQ(drawn("sub(1, 2, ", {40, 9}), "> sub(1, 2, \nsub(s, i [, \033[1;4mj\033[0m])\n0,12");
}

TEST(View, AMenuTooTallForTheWindowHasPages) {
  EXPECT_EQ(drawn("a\t", {12, 4}), "> al\nalpha\n1-1 of 3\n0,4");
  EXPECT_EQ(drawn("a\t\t\t", {12, 4}), "> alpine\n\033[7malpine\033[0m\n2-2 of 3\n0,8");
}

TEST(View, TheControlSequencesOfAPromptTakeNoColumns) {
  EXPECT_EQ(prompt_row("\1\033[1;32m\2月\033]0;title\a\033(B> ").columns, 4);
}

TEST(Screen, RedrawsOnlyTheRowsThatChange) {
  Screen screen;
  screen.begin({});
  screen.show({{{"one", 3}, {"two", 3}}, 1, 3}, {});
  EXPECT_EQ(screen.show({{{"once", 4}, {"two", 3}}, 0, 4}, {}), "\033[?7l\033[1A\r\033[Konce\r\033[4C\033[?7h");
}

}  // namespace
}  // namespace perigee::shell::editor
