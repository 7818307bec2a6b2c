#include "vm/platform/windows/command_line.h"

#include <algorithm>

#include "vm/platform/system/failure.h"

namespace perigee::platform {
namespace {

// Backslashes count double only before a quote. `quote` is how a quote is written.
void append_quoted(std::string& line, std::string_view word, std::string_view quote) {
  line += '"';
  std::size_t backslashes = 0;
  for (const char byte : word) {
    if (byte == '"') line.append(backslashes, '\\');
    line += byte == '"' ? quote : std::string_view(&byte, 1);
    backslashes = byte == '\\' ? backslashes + 1 : 0;
  }
  line.append(backslashes, '\\').push_back('"');
}

bool means_nothing_to_cmd(char byte) {
  const bool is_letter = (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
  return is_letter || std::string_view("0123456789#$+-./:@\\_").find(byte) != std::string_view::npos;
}

}  // namespace

// Some C libraries expand wildcards that are not between quotes.
std::string command_line_for_program(char* const* arguments) {
  std::string line;
  for (char* const* each = arguments; *each != nullptr; ++each) {
    std::string word = *each;
    // cmd.exe takes a slash in its own name for the start of an option.
    if (each == arguments) std::ranges::replace(word, '/', '\\');
    if (each != arguments) line += ' ';
    if (word.empty() || word.find_first_of(" \t\n\v\"*?") != std::string::npos) {
      append_quoted(line, word, "\\\"");
    } else {
      line += word;
    }
  }
  return line;
}

// A doubled quote keeps cmd.exe inside the quoted text, and the C library of a program that gets the argument reads it
// as one quote. The options turn off `!NAME!` and the user's AutoRun commands, and have the outer quotes stripped.
std::string command_line_for_batch_file(std::string_view path, char* const* arguments) {
  std::string line = "cmd.exe /d /e:on /v:off /s /c \"";
  const auto refuse = [&](const char* reason) { fail(std::string(arguments[0]) + ": " + reason, EINVAL); };
  const auto append = [&](std::string_view word) {
    if (word.find_first_of("\r\n") != std::string_view::npos)
      refuse("a batch file takes no argument with a line break");
    // cmd.exe expands %NAME% even between quotes. No escape lasts, since the text is expanded again by each `call` in
    // the batch file, and under Wine by each use of %1 or %*.
    if (word.find('%') != std::string_view::npos) refuse("a batch file takes no '%' in its path or arguments");
    append_quoted(line, word, "\"\"");
  };
  append(path);
  for (char* const* each = arguments + 1; *each != nullptr; ++each) {
    const std::string_view word = *each;
    line += ' ';
    if (word.empty() || !std::ranges::all_of(word, means_nothing_to_cmd)) {
      append(word);
    } else {
      line += word;
    }
  }
  return line + '"';
}

}  // namespace perigee::platform
