// The debugger's prompt.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <csignal>
#include <cstdio>

#include "cmd/shell/debugger/fronts.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/display.h"
#include "cmd/shell/repl/line_reader.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/signals.h"
#include "vm/runtime/call.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/host.h"
#include "vm/tools/debugger/debugger.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::shell {
namespace {

using tools::Motion;

void say(std::string_view line) {
  std::fwrite(line.data(), 1, line.size(), stdout);
  std::fputc('\n', stdout);
}

std::optional<int> positive_number(std::string_view text) {
  int number = 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  return number > 0 && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::string place_of(const Frame& frame) {
  std::string name = tools::name_of_call(frame);
  if (frame.line() <= 0) return name;
  return fmt::format("{} at {}:{}", name, short_source(source_of(frame.function())).view(), frame.line());
}

// Protected, as __tostring may fail.
std::string shown(Thread& thread, Value value) {
  const Builtin show = [](Call call) { return call.result(call.new_string(display(call.thread(), call[1]))); };
  const Rooted kept(thread.state, value);
  thread.push(new_native_function(thread.state, show));
  thread.push(value);
  try_call(thread, 1, {.results = 1, .is_protected = true});
  return tools::message_of(thread.state, thread.pop());
}

class TerminalDebugger final : public tools::Debugger {
 public:
  explicit TerminalDebugger(State& state) : Debugger(state, describe_error) {}

  tools::Complaint start() override {
    stop_at_entry();
    state_.attachment<Host>().on_control_c = [this] {
      if (!is_stopped()) pause();
      return !is_stopped();
    };
    return {};
  }

  tools::Complaint finish(int /*exit_status*/) override { return {}; }

 private:
  struct Command {
    std::string_view name;
    std::string_view short_name;
    std::string_view usage;
    std::string_view description;
    void (TerminalDebugger::*run)(std::string_view argument);
  };

  static std::span<const Command> commands();

  Motion stopped(const tools::Stop& stop) override;
  void log(const std::string& message) override { say(message); }

  std::optional<std::string> read_command();
  void run_command(std::string_view line);
  [[nodiscard]] const Frame& frame() const { return stop_->calls[selected_]; }
  void show_lines(int first, int last);
  void show_selected();

  template <Motion motion>
  void go(std::string_view /*argument*/) {
    motion_ = motion;
  }
  void set_breakpoint(std::string_view argument);
  void delete_breakpoint(std::string_view argument);
  void backtrace(std::string_view argument);
  template <int direction>
  void select(std::string_view argument);
  void list(std::string_view argument);
  void locals(std::string_view argument);
  void print(std::string_view argument);
  void help(std::string_view argument);
  void quit(std::string_view argument);

  std::unique_ptr<LineReader> reader_;
  std::string repeated_;  // what an empty line does
  const tools::Stop* stop_ = nullptr;
  std::size_t selected_ = 0;
  std::optional<Motion> motion_;
};

std::span<const TerminalDebugger::Command> TerminalDebugger::commands() {
  using Self = TerminalDebugger;
  static constexpr auto all = std::to_array<Command>({
      {"break", "b", "[FILE:]LINE|FUNCTION [if CONDITION]", "Set a breakpoint, or list them all",
       &Self::set_breakpoint},
      {"delete", "d", "[NUMBER]", "Remove a breakpoint, or all", &Self::delete_breakpoint},
      {"continue", "c", "", "Run to a breakpoint or an error", &Self::go<Motion::run>},
      {"step", "s", "", "Run to the next line, also in a call", &Self::go<Motion::step>},
      {"next", "n", "", "Run to the next line, over calls", &Self::go<Motion::next>},
      {"finish", "f", "", "Run until the function returns", &Self::go<Motion::finish>},
      {"backtrace", "bt", "", "List the active calls", &Self::backtrace},
      {"up", "u", "[COUNT]", "Look at the caller", &Self::select<1>},
      {"down", "dn", "[COUNT]", "Look at the callee", &Self::select<-1>},
      {"list", "l", "[LINE]", "Show the source", &Self::list},
      {"locals", "lo", "", "Show the locals and upvalues", &Self::locals},
      {"print", "p", "EXPRESSION|STATEMENT", "Evaluate it in the call", &Self::print},
      {"help", "h", "", "Show this list", &Self::help},
      {"quit", "q", "", "End the program", &Self::quit},
  });
  return all;
}

Motion TerminalDebugger::stopped(const tools::Stop& stop) {
  using enum tools::Stop::Reason;
  stop_ = &stop;
  selected_ =
      std::ranges::find_if(stop.calls, [](const Frame& each) { return each.proto() != nullptr; }) - stop.calls.begin();
  if (stop.reason == error) say("Error: " + stop.message);
  if (stop.reason == breakpoint && !stop.message.empty()) say("The condition has failed: " + stop.message);
  const std::string cause = stop.reason == breakpoint ? fmt::format("Breakpoint {}, ", stop.breakpoint)
                            : stop.reason == pause    ? "Paused, "
                                                      : "";
  say(cause + place_of(frame()));
  show_lines(frame().line(), frame().line());

  const std::uint32_t top = stop.thread.index_of(stop.thread.top);
  for (motion_.reset(); !motion_; stop.thread.top = stop.thread.stack + top) {
    const std::optional<std::string> line = read_command();
    run_command(line ? trim_end(trim_start(*line)) : "quit");
  }
  std::fflush(stdout);
  return *motion_;
}

std::optional<std::string> TerminalDebugger::read_command() {
  const std::string prompt = "(debug) ";
  std::fflush(stdout);
  if (!is_terminal(stdin) || !is_terminal(stdout)) {
    std::string line;
    for (int byte = std::getchar(); byte != '\n'; byte = std::getchar()) {
      if (byte == EOF) return line.empty() ? std::nullopt : std::optional(line);
      line += static_cast<char>(byte);
    }
    say(prompt + line);
    return line;
  }
  const auto complete = [this](std::string_view line) {
    if (leading_word(line) == line) {
      Completions found{.is_at_name = true, .typed_size = line.size()};
      for (const Command& command : commands()) {
        if (command.name.starts_with(line)) found.names.emplace_back(command.name);
      }
      std::ranges::sort(found.names);
      return found;
    }
    Members variables;
    for (const auto& list : {tools::locals_of(frame()), tools::upvalues_of(frame())}) {
      for (const Variable& variable : list) variables.emplace(variable.name, variable.value);
    }
    return complete_name(state_, variables, line);
  };
  if (reader_ == nullptr) reader_ = open_line_reader({.complete = complete, .must_stop = is_time_up});
  // One Ctrl-C too many must not end the program.
  struct sigaction running{};
  sigaction(SIGINT, nullptr, &running);
  std::signal(SIGINT, SIG_IGN);
  Line line;
  do {
    line = reader_->read(prompt);
    poll_interrupt(stop_->thread);
  } while (line.ending == Line::Ending::dropped);
  sigaction(SIGINT, &running, nullptr);
  if (!trim_end(line.text).empty()) reader_->remember(line.text);
  return line.ending == Line::Ending::entered ? std::optional(line.text) : std::nullopt;
}

void TerminalDebugger::run_command(std::string_view line) {
  const std::string whole(line.empty() ? repeated_ : line);
  const std::string_view word = std::string_view(whole).substr(0, whole.find_first_of(" \t"));
  if (word.empty()) return;
  const auto command = std::ranges::find_if(
      commands(), [&](const Command& each) { return each.name == word || each.short_name == word; });
  if (command == commands().end())
    return say(fmt::format("Unknown command '{}'. 'help' lists them, and 'print' runs Lua.", word));
  (this->*command->run)(trim_start(std::string_view(whole).substr(word.size())));
  repeated_ = motion_ ? whole : "";
}

void TerminalDebugger::show_lines(int first, int last) {
  const std::string source = frame().proto() != nullptr ? find_source(state_, *frame().proto()) : "";
  std::string_view rest = source;
  for (int number = 1; !rest.empty() && number <= last; ++number) {
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    rest.remove_prefix(std::min(line.size() + (rest.substr(line.size()).starts_with("\r\n") ? 2 : 1), rest.size()));
    if (number >= first) say(trim_end(fmt::format("{} {:>4}  {}", number == frame().line() ? '>' : ' ', number, line)));
  }
}

void TerminalDebugger::show_selected() {
  say(fmt::format("#{} {}", selected_, place_of(frame())));
  show_lines(frame().line(), frame().line());
}

void TerminalDebugger::set_breakpoint(std::string_view argument) {
  const auto describe = [](const tools::Breakpoint& each) {
    const std::string place = !each.function.empty()
                                  ? each.function
                                  : fmt::format("{}:{}", each.file.substr(each.file.rfind('/') + 1),
                                                each.resolved_line != 0 ? each.resolved_line : each.line);
    say(fmt::format("Breakpoint {} at {}{}{}{}", each.id, place, each.condition.empty() ? "" : " if ", each.condition,
                    each.resolved_line != 0 ? "" : " (no loaded code is there yet)"));
  };
  if (argument.empty()) {
    for (const auto& [id, each] : breakpoints().all()) describe(each);
    return breakpoints().all().empty() ? say("No breakpoints.") : void();
  }

  const std::size_t condition = argument.find(" if ");
  const std::string_view place = trim_end(argument.substr(0, condition));
  tools::Breakpoint wanted;
  if (condition != std::string_view::npos) wanted.condition = trim_start(argument.substr(condition + 4));
  const std::size_t colon = place.rfind(':');
  if (const std::optional<int> line = positive_number(place.substr(colon + 1))) {
    wanted.line = *line;
    wanted.file = colon != std::string_view::npos ? place.substr(0, colon)
                  : frame().proto() != nullptr    ? breakpoints().path_of(*frame().proto())
                                                  : "";
    if (wanted.file.empty()) return say("This function has no file. Give FILE:LINE.");
  } else if (is_name(leading_word(place)) && place.find(' ') == std::string_view::npos) {
    wanted.function = place;
  } else {
    return say("'break' takes LINE, FILE:LINE or FUNCTION, and then perhaps 'if CONDITION'.");
  }
  describe(add_breakpoint(std::move(wanted)));
}

void TerminalDebugger::delete_breakpoint(std::string_view argument) {
  while (argument.empty() && !breakpoints().all().empty()) remove_breakpoint(breakpoints().all().begin()->first);
  if (!argument.empty() && !remove_breakpoint(positive_number(argument).value_or(0)))
    say(fmt::format("There is no breakpoint {}.", argument));
}

void TerminalDebugger::backtrace(std::string_view /*argument*/) {
  constexpr std::size_t shown_at_each_end = 25;
  const std::vector<Frame>& calls = stop_->calls;
  for (std::size_t index = 0; index < calls.size(); ++index) {
    if (index < shown_at_each_end || index + shown_at_each_end >= calls.size()) {
      say(fmt::format("{} #{} {}", index == selected_ ? '>' : ' ', index, place_of(calls[index])));
    } else if (index == shown_at_each_end) {
      say("  ...");
    }
  }
}

template <int direction>
void TerminalDebugger::select(std::string_view argument) {
  const std::optional<int> count = argument.empty() ? 1 : positive_number(argument);
  if (!count) return say("The count is a positive number.");
  const auto last = std::ssize(stop_->calls) - 1;
  const std::size_t wanted =
      std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(selected_) + direction * *count, 0, last);
  if (std::exchange(selected_, wanted) == wanted)
    return say(direction > 0 ? "This is the oldest call." : "This is the newest call.");
  show_selected();
}

void TerminalDebugger::list(std::string_view argument) {
  constexpr int context = 5;
  const std::optional<int> line = argument.empty() ? frame().line() : positive_number(argument);
  if (!line) return say("'list' takes the number of a line.");
  if (frame().proto() == nullptr || find_source(state_, *frame().proto()).empty())
    return say("There is no source for this call.");
  show_lines(*line - context, std::min(*line, std::numeric_limits<int>::max() - context) + context);
}

void TerminalDebugger::locals(std::string_view /*argument*/) {
  Thread& thread = stop_->thread;
  std::vector<Variable> variables = tools::locals_of(frame());
  const std::size_t local_count = variables.size();
  for (const Variable& upvalue : tools::upvalues_of(frame())) variables.push_back(upvalue);
  for (const Variable& variable : variables) thread.push(variable.value);  // showing one may collect
  for (std::size_t index = 0; const Variable& variable : variables)
    say(fmt::format("{}{} = {}", variable.name, index++ < local_count ? "" : " (upvalue)",
                    shown(thread, variable.value)));
  if (variables.empty()) say("No locals.");
}

void TerminalDebugger::print(std::string_view argument) {
  Thread& thread = stop_->thread;
  const std::optional<int> count = tools::evaluate(thread, frame(), argument);
  if (!count) return say("Error: " + tools::message_of(state_, thread.pop()));
  std::string text;
  for (int index = *count; index > 0; --index)
    text.append(shown(thread, thread.top[-index])).append(index > 1 ? "\t" : "");
  if (*count != 0) say(text);
}

void TerminalDebugger::help(std::string_view /*argument*/) {
  for (const Command& each : commands())
    say(fmt::format("{:<3} {:<42} {}", each.short_name, fmt::format("{} {}", each.name, each.usage), each.description));
  say("An empty line repeats continue, step, next or finish. Ctrl-C pauses the program.");
}

void TerminalDebugger::quit(std::string_view /*argument*/) {
  reader_.reset();
  std::exit(
      state_.attachment<Host>().on_exit(stop_->reason == tools::Stop::Reason::error ? EXIT_FAILURE : EXIT_SUCCESS));
}

}  // namespace

std::unique_ptr<tools::Tool> make_terminal_debugger(State& state) { return std::make_unique<TerminalDebugger>(state); }

}  // namespace perigee::shell
