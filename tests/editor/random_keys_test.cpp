// Drives the model with random keys. A failure names its seed.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "cmd/shell/editor/glyphs.h"
#include "cmd/shell/editor/view.h"
#include "tests/editor/typing.h"

namespace perigee::shell::editor {
namespace {

constexpr unsigned seeds = 200;
constexpr int keys_per_seed = 150;

constexpr auto fragments = std::to_array<std::string_view>(
    {"a",  "al", "n",      " ",      "  ", "do ",  "end",  "else", "if x then", "function ", "sub(", "(",
     ")",  "{",  "}",      ",",      ".",  "[[",   "]]",   "[=",   "--",        "'",         "\\",   "\\x",
     "1e", "日", "\u0301", "\u200d", "💻", "\xE6", "\x97", "\xFF", "\n",        "\t",        "\033", "\r"});

class RandomKeys {
 public:
  explicit RandomKeys(unsigned seed) : random_(seed) {}

  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string text(std::size_t most_fragments) {
    std::string text;
    for (std::size_t count = below(most_fragments) + 1; count > 0; --count) text += fragments[below(fragments.size())];
    return text;
  }

  // One key, or those that type a fragment.
  std::vector<Key> next() {
    const std::size_t choice = below(2 * static_cast<std::size_t>(Command::cursor_report));
    const Command command =
        choice < static_cast<std::size_t>(Command::cursor_report) ? static_cast<Command>(choice) : Command::type;
    if (command == Command::insert) return {{command, text(12)}};
    if (command != Command::type) return {{command, {}, below(2) == 0}};
    std::vector<Key> keys;
    for (const char byte : text(1)) keys.push_back({command, {byte}});
    return keys;
  }

 private:
  std::mt19937 random_;
};

// By a walk from the start, and not by the search that the editor uses.
bool is_between_glyphs(std::string_view text, std::size_t offset) {
  std::size_t at = 0;
  while (at < offset) at += first_glyph(text.substr(at)).size;
  return at == offset;
}

std::string without_styles(std::string text) {
  for (std::size_t at = 0; (at = text.find("\033[", at)) != std::string::npos;)
    text.erase(at, text.find('m', at) + 1 - at);
  return text;
}

void check_picture(const Picture& picture, platform::TerminalSize size) {
  ASSERT_LE(std::ssize(picture.rows), size.rows);
  ASSERT_LT(picture.cursor_row, picture.rows.size());
  ASSERT_LT(picture.cursor_column, size.columns);
  for (const Row& row : picture.rows) {
    const std::string plain = without_styles(row.text);
    ASSERT_LE(row.columns, size.columns);
    ASSERT_EQ(width_of(plain), row.columns) << plain;
    ASSERT_TRUE(std::ranges::none_of(plain, [](char byte) { return byte >= 0 && byte < ' '; })) << plain;
  }
}

TEST(RandomKeys, TheCursorTheTokensAndThePictureStaySound) {
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomKeys random(seed);
    Editor editor(sample_language(), true);
    View view("> ", ">> ", true);
    for (int count = 0; count < keys_per_seed; ++count) {
      for (const Key& key : random.next()) {
        if (editor.press(key) == Request::run) editor.remember(std::string(editor.buffer().text()));
      }
      const std::string_view text = editor.buffer().text();
      ASSERT_LE(editor.buffer().cursor(), text.size());
      ASSERT_TRUE(is_between_glyphs(text, editor.buffer().cursor())) << text;
      const Syntax fresh(text);
      ASSERT_TRUE(std::ranges::equal(editor.syntax().tokens(), fresh.tokens())) << text;
      const platform::TerminalSize size{static_cast<int>(random.below(30)) + 1, static_cast<int>(random.below(8)) + 1};
      ASSERT_NO_FATAL_FAILURE(check_picture(view.draw(editor, size), size));
    }
  }
}

TEST(RandomKeys, UndoLeadsBackToNothingAndRedoToTheEnd) {
  int undone_bytes = 0;
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomKeys random(seed);
    Editor editor(sample_language(), true);
    for (int count = 0; count < keys_per_seed; ++count) {
      for (const Key& key : random.next()) editor.press(key);
    }
    editor.set_text(std::string(editor.buffer().text()) + "!");
    const std::string last(editor.buffer().text());
    for (int count = 0; count < 10 * keys_per_seed; ++count) editor.press({Command::undo});
    ASSERT_EQ(editor.buffer().text(), "");
    for (int count = 0; count < 10 * keys_per_seed; ++count) editor.press({Command::redo});
    ASSERT_EQ(editor.buffer().text(), last);
    undone_bytes += static_cast<int>(last.size());
  }
  EXPECT_GT(undone_bytes, 20 * static_cast<int>(seeds));
}

TEST(RandomKeys, MovingAndRecallingLoseNoEdit) {
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomKeys random(seed);
    Editor editor(sample_language(), false);
    for (int count = 0; count < 5; ++count) editor.remember(random.text(8));
    const std::string draft = random.text(8);
    editor.press({Command::insert, draft});
    constexpr auto first = static_cast<std::size_t>(Command::left);
    constexpr auto last = static_cast<std::size_t>(Command::newer);
    for (int count = 0; count < keys_per_seed; ++count)
      editor.press({static_cast<Command>(first + random.below(last - first + 1))});
    for (int count = 0; count < 5; ++count) editor.press({Command::newer});
    ASSERT_EQ(editor.buffer().text(), draft);
  }
}

TEST(RandomKeys, APasteArrivesUnchangedAndNoByteAfterItIsRead) {
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    std::string text = RandomKeys(seed).text(30);
    std::erase(text, '\r');
    const std::string bytes = "\033[200~" + text + "\033[201~";
    KeyDecoder decoder;
    std::optional<Key> key;
    for (std::size_t at = 0; at < bytes.size();) {
      const std::size_t end = at + decoder.safe_read_size();
      ASSERT_LE(end, bytes.size());
      for (; at < end; ++at) key = decoder.feed(bytes[at]);
    }
    ASSERT_TRUE(key);
    ASSERT_EQ(key->text, text);
  }
}

}  // namespace
}  // namespace perigee::shell::editor
