// Text for a terminal: whether there is one, its colours, and how wide characters are on it.
#pragma once

#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

#include "vm/platform/c_runtime.h"
#include "vm/platform/terminal_text.h"

namespace perigee::shell {

using platform::is_terminal;
using platform::TerminalEncoding;

// A terminal that takes escape sequences.
bool is_capable_terminal(std::FILE* stream);

int terminal_columns(std::FILE* stream);

enum class Colour { plain, faint, red, green, yellow, cyan };

// Colours text if the stream is a capable terminal and NO_COLOR does not forbid it.
class Palette {
 public:
  explicit Palette(std::FILE* stream);

  [[nodiscard]] std::string paint(Colour colour, std::string_view text) const;

 private:
  bool is_enabled_;
};

struct Character {
  std::size_t size = 1;  // in bytes
  int columns = 1;
  bool is_printable = true;  // not a control character, nor a byte that is invalid
};

// These two need a TerminalEncoding in scope. `text` is not empty for the first.
Character first_character(std::string_view text);
std::size_t columns_of(std::string_view text);

}  // namespace perigee::shell
