// Where the prompt's commands come from: a terminal, or else the lines of standard input. The program reads the same
// input, until it is given a file of its own.
#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "cmd/shell/repl/line_reader.h"
#include "vm/platform/standard_streams.h"

namespace perigee::shell {

// Writes a line to standard output.
void say(std::string_view line);

std::optional<int> positive_number(std::string_view text);

class CommandInput {
 public:
  explicit CommandInput(ReaderHooks hooks);
  CommandInput(const CommandInput&) = delete;
  CommandInput& operator=(const CommandInput&) = delete;
  ~CommandInput();

  // Nothing at the end of the input. The editor may give several lines.
  std::optional<std::string> read(Thread& thread);

  // False, with errno set, on failure.
  bool give_program_input(const std::string& path);
  // Empty while the input is shared.
  [[nodiscard]] const std::string& program_input() const { return program_input_; }

  // Lets go of the terminal, and runs `leave` with the commands as the process's standard input.
  void hand_over(const std::function<void()>& leave);

 private:
  std::optional<std::string> read_from_pipe();
  std::optional<std::string> read_from_terminal(Thread& thread);

  ReaderHooks hooks_;
  std::FILE* commands_ = stdin;
  bool has_terminal_;
  std::string program_input_;
  std::unique_ptr<LineReader> reader_;
};

}  // namespace perigee::shell
