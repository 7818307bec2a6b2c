// Works out the control sequences that change one picture on a terminal into the next.
//
// The picture lies under the earlier output, wherever that ends, so all movement is relative to the cursor. Each row is
// a line of its own to the terminal, and is drawn with wrapping off. If the terminal takes a character to be wider than
// we do, only that row suffers.
//
// When its window changes size, the terminal wraps the rows anew, and may push some into its scrollback. They cannot be
// erased there, but return when the window grows. So after a resize we ask where the cursor was, to know of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/editor/view.h"

namespace perigee::shell::editor {

// The strings are what to write to the terminal.
class Screen {
 public:
  // Forgets the picture, and goes to the start of a row. Output that has not ended its line is kept.
  std::string begin(platform::TerminalSize size);

  std::string show(Picture picture, platform::TerminalSize size);

  // Leaves the cursor where the picture began.
  std::string erase(platform::TerminalSize size);

  // Takes the terminal's answer, if it gives one.
  void take_cursor_report(std::string_view report);

 private:
  [[nodiscard]] std::vector<int> widths_up_to_cursor() const;
  void move_to_row(std::string& output, std::size_t row);

  Picture shown_;
  platform::TerminalSize size_;
  // These are widths of rows.
  std::vector<int> out_of_reach_;  // of earlier pictures, right above the window
  std::vector<int> asked_about_;   // from the first of those to the cursor, at the last resize
  int open_questions_ = 0;
};

}  // namespace perigee::shell::editor
