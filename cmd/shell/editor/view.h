// Lays out the editor's state as the rows that a window of some size shows of it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/editor/editor.h"
#include "cmd/shell/editor/row.h"
#include "vm/platform/terminal.h"

namespace perigee::shell::editor {

// It has at least one row, and fits in its window with the cursor.
struct Picture {
  std::vector<Row> rows = {};
  std::size_t cursor_row = 0;
  int cursor_column = 0;
};

class View {
 public:
  // `next_prompt` is for each line but the first. Neither has a line break.
  View(std::string_view first_prompt, std::string_view next_prompt, bool has_colour)
      : first_prompt_(prompt_row(first_prompt)), next_prompt_(prompt_row(next_prompt)), has_colour_(has_colour) {}

  // An input that is too tall scrolls as little as keeps the cursor in sight.
  Picture draw(const Editor& editor, platform::TerminalSize size);

  // The whole input, as it is to stay on the screen. The terminal wraps these lines, so they can be copied unbroken.
  [[nodiscard]] std::string transcript(const Editor& editor) const;

 private:
  // The part of the text that is in one row.
  struct Segment {
    std::size_t begin;
    std::size_t end;
    std::size_t line;
    bool starts_line;
  };

  [[nodiscard]] Row prompt_for(const Segment& segment, int width) const;
  [[nodiscard]] std::vector<Segment> wrap(std::string_view text, int width) const;

  Row first_prompt_;
  Row next_prompt_;
  bool has_colour_;
  std::size_t top_ = 0;  // the first segment in sight
};

}  // namespace perigee::shell::editor
