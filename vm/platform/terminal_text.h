// How a terminal shows text.
#pragma once

#include <cstddef>
#include <cstdio>
#include <optional>
#include <string_view>

namespace perigee::platform {

// For a stream that is a terminal.
bool terminal_takes_escapes(std::FILE* stream);
// 0 if that is unknown.
int terminal_width(std::FILE* stream);

// While in scope, the C library classifies and converts characters as the terminal does: in the user's encoding, or in
// UTF-8 where that is plain ASCII. The process's locale, which Lua code sees, stays as it is.
class TerminalEncoding {
 public:
  TerminalEncoding();
  TerminalEncoding(const TerminalEncoding&) = delete;
  TerminalEncoding& operator=(const TerminalEncoding&) = delete;
  ~TerminalEncoding();  // NOLINT(performance-trivially-destructible): only on Windows

 private:
  void* locale_ = nullptr;
  void* previous_ = nullptr;
};

struct TerminalCharacter {
  char32_t code;
  std::size_t size;  // in bytes
  int columns;       // -1 if it cannot be printed
};

// Needs a TerminalEncoding in scope. Nothing if the text starts with a zero or an invalid byte.
std::optional<TerminalCharacter> first_terminal_character(std::string_view text);

}  // namespace perigee::platform
