#include "cmd/shell/editor/screen.h"

#include <algorithm>

#include "cmd/shell/diagnostics/words.h"

namespace perigee::shell::editor {
namespace {

constexpr std::string_view erase_row = "\r\033[K";

std::string movement(std::size_t count, char direction) {
  return count == 0 ? std::string() : "\033[" + std::to_string(count) + direction;
}

// How many rows the terminal makes of one.
int wrapped_height(int columns, int width) { return 1 + std::max(columns - 1, 0) / width; }

int wrapped_height(const std::vector<int>& rows, int width) {
  int height = 0;
  for (const int columns : rows) height += wrapped_height(columns, width);
  return height;
}

}  // namespace

std::string Screen::begin(platform::TerminalSize size) {
  *this = {};
  size_ = size;
  // A row's worth of spaces wraps only if the cursor is not in the first column.
  return std::string(size.columns, ' ').append(erase_row);
}

std::string Screen::show(Picture picture, platform::TerminalSize size) {
  std::string output;
  if (size != size_) {
    asked_about_ = widths_up_to_cursor();
    ++open_questions_;
    output = "\033[6n" + erase(size);
  }
  output += "\033[?7l";
  for (std::size_t index = 0; index < picture.rows.size(); ++index) {
    if (index < shown_.rows.size() && shown_.rows[index] == picture.rows[index]) continue;
    move_to_row(output, index);
    output.append(erase_row).append(picture.rows[index].text);
  }
  if (shown_.rows.size() > picture.rows.size()) {
    move_to_row(output, picture.rows.size());
    output += "\r\033[J";
  }
  move_to_row(output, picture.cursor_row);
  output.append("\r").append(movement(picture.cursor_column, 'C')).append("\033[?7h");
  shown_ = std::move(picture);
  return output;
}

std::string Screen::erase(platform::TerminalSize size) {
  const int rows_up = wrapped_height(widths_up_to_cursor(), size.columns) - 1;
  out_of_reach_.clear();
  shown_ = {};
  size_ = size;
  // Erasing from the window's very corner makes some terminals keep the picture in their scrollback.
  return movement(rows_up, 'A').append("\r\033[C\033[J").append(erase_row);
}

std::vector<int> Screen::widths_up_to_cursor() const {
  if (shown_.rows.empty()) return {0};
  std::vector<int> widths = out_of_reach_;
  for (std::size_t index = 0; index <= shown_.cursor_row; ++index) widths.push_back(shown_.rows[index].columns);
  widths.back() = std::min(widths.back(), shown_.cursor_column + 1);
  return widths;
}

void Screen::take_cursor_report(std::string_view report) {
  if (open_questions_ == 0) return;
  if (--open_questions_ > 0) return;  // only the last answer is about the present picture
  const int rows_in_window = std::max(number_after(report, "["), 1);
  int lost = wrapped_height(asked_about_, size_.columns) - rows_in_window;
  for (auto columns = asked_about_.begin(); lost > 0; ++columns) {
    out_of_reach_.push_back(std::min(*columns, lost * size_.columns));
    lost -= wrapped_height(*columns, size_.columns);
  }
}

// A line feed scrolls at the bottom of the window, where a cursor movement would stop.
void Screen::move_to_row(std::string& output, std::size_t row) {
  if (row < shown_.cursor_row) output += movement(shown_.cursor_row - row, 'A');
  if (row > shown_.cursor_row) output.append(row - shown_.cursor_row, '\n');
  shown_.cursor_row = row;
}

}  // namespace perigee::shell::editor
