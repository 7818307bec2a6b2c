// The terminal on standard input and output, as a line editor needs it.
//
// Bytes go both ways as UTF-8 with xterm's control sequences, which the Windows console has too in its virtual terminal
// mode. No type of the system shows here.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

struct TerminalSize {
  bool operator==(const TerminalSize&) const = default;

  int columns = 80;
  int rows = 24;
};

// While in scope, Ctrl-C, Ctrl-Z and resizing are events. There is one at a time. The terminal gets its settings back
// at the end of the scope, while the process is suspended, and before a signal ends the process.
class Terminal {
 public:
  enum class Mode : std::uint8_t {
    lines,  // the system edits and echoes each line
    keys,   // each key arrives at once and without an echo, and pasted text is bracketed
  };

  enum class Event : std::uint8_t {
    input,
    end,
    timeout,
    interrupt,
    suspend,  // the user asks for a call of `suspend`
    resumed,  // another process had stopped this one, and may have written to the screen
    resize,
    other_signal,
  };

  explicit Terminal(Mode mode);
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal();

  // Waits for an event, and gives at most `most` bytes of input. What is not taken stays for the code that runs next.
  Event next(std::string& input, std::size_t most, std::optional<std::chrono::milliseconds> timeout = std::nullopt);

  // Stops the process, and returns when it goes on.
  void suspend();

  static bool has_input();
  static TerminalSize size();
  static void write(std::string_view text);

  // 0 for a combining character, 2 for a wide one, and -1 for one that cannot be printed.
  static int columns_of(char32_t character);

 private:
  Mode mode_;
};

}  // namespace perigee::platform
