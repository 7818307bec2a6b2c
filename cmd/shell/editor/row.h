// One row of the screen, as text with the control sequences of its styles.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace perigee::shell::editor {

enum class Style : std::uint8_t {
  plain,
  // These are colours.
  keyword,
  constant,
  string,
  callee,
  faulty,
  faint,
  // These show without colour too.
  marked,
  selected,
};

struct Row {
  bool operator==(const Row&) const = default;

  std::string text = {};
  int columns = 0;
};

// The user's prompt, which may have control sequences of its own.
Row prompt_row(std::string_view prompt);

// Drops what does not fit in the width, and never lets a control character of the text reach the terminal.
class RowWriter {
 public:
  RowWriter(int width, bool has_colour, Row start = {})
      : row_(std::move(start)), width_(width), has_colour_(has_colour) {}

  [[nodiscard]] int columns() const { return row_.columns; }

  void add(std::string_view text, Style style);
  void pad_to(int column);
  Row finish();

 private:
  void set_style(Style style);

  Row row_;
  int width_;
  bool has_colour_;
  bool is_full_ = false;
  Style style_ = Style::plain;
};

}  // namespace perigee::shell::editor
