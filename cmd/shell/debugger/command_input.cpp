#include "cmd/shell/debugger/command_input.h"

#include <charconv>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/platform/paths.h"
#include "vm/platform/signals.h"
#include "vm/runtime/hooks.h"
#include "vm/tools/debugger/sources.h"

namespace perigee::shell {
namespace {

constexpr const char* debugger_prompt = "(debug) ";

}  // namespace

void say(std::string_view line) {
  if (!line.empty()) std::fwrite(line.data(), 1, line.size(), stdout);
  std::fputc('\n', stdout);
}

std::optional<int> positive_number(std::string_view text) {
  int number = 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  return number > 0 && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

// Commands that had been read ahead would be lost to `input` and `restart`.
CommandInput::CommandInput(ReaderHooks hooks)
    : hooks_(std::move(hooks)), has_terminal_(is_terminal(stdin) && is_terminal(stdout)) {
  if (!is_terminal(stdin)) std::setvbuf(stdin, nullptr, _IONBF, 0);
}

CommandInput::~CommandInput() {
  if (commands_ != stdin) std::fclose(commands_);
}

std::optional<std::string> CommandInput::read(Thread& thread) {
  std::fflush(stdout);
  return has_terminal_ ? read_from_terminal(thread) : read_from_pipe();
}

std::optional<std::string> CommandInput::read_from_pipe() {
  std::string line;
  for (int byte = std::fgetc(commands_); byte != '\n'; byte = std::fgetc(commands_)) {
    if (byte == EOF && line.empty()) return std::nullopt;
    if (byte == EOF) break;
    line += static_cast<char>(byte);
  }
  say(debugger_prompt + line);
  return line;
}

std::optional<std::string> CommandInput::read_from_terminal(Thread& thread) {
  const platform::BorrowedInput terminal(commands_);
  if (reader_ == nullptr) reader_ = open_line_reader(hooks_);
  const platform::IgnoredControlC ignored;  // one too many must not end the program
  Line line;
  do {
    line = reader_->read(debugger_prompt);
    poll_interrupt(thread);
  } while (line.ending == Line::Ending::dropped);
  if (!trim_end(line.text).empty()) reader_->remember(line.text);
  return line.ending == Line::Ending::entered ? std::optional(line.text) : std::nullopt;
}

bool CommandInput::give_program_input(const std::string& path) {
  std::FILE* commands = commands_ == stdin ? platform::duplicate_input() : commands_;
  if (commands == nullptr) return false;
  if (!platform::redirect_input(path)) {
    const int error = errno;
    if (commands != commands_) std::fclose(commands);
    errno = error;
    return false;
  }
  commands_ = commands;
  program_input_ = platform::has_root(path) ? path : tools::absolute_path(path);
  return true;
}

void CommandInput::hand_over(const std::function<void()>& leave) {
  const platform::BorrowedInput commands(commands_);
  reader_.reset();
  leave();
}

}  // namespace perigee::shell
