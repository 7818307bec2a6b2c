// The debugger's prompt: its commands, and those that move the program on.
#include <algorithm>
#include <cstdio>

#include "cmd/shell/debugger/command_input.h"
#include "cmd/shell/debugger/declaration_reader.h"
#include "cmd/shell/debugger/fronts.h"
#include "cmd/shell/debugger/presentation.h"
#include "cmd/shell/debugger/prompt_breakpoints.h"
#include "cmd/shell/debugger/prompt_view.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/entry.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/signals.h"
#include "vm/platform/relaunch.h"
#include "vm/stdlib/host.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::shell {
namespace {

using tools::Motion;

class TerminalDebugger final : public tools::Tool, tools::Front {
 public:
  explicit TerminalDebugger(State& state)
      : state_(state),
        debugger_(state, *this, describe_error, open_declaration_reader),
        breakpoints_(state, debugger_),
        input_({.complete = [this](Text line) { return complete(line); },
                .must_stop = is_time_up,
                .signature = [this](Text callee) { return signature_in_scope(view_->scope(), callee); }}) {}

  tools::Complaint start() override;
  tools::Complaint finish(int /*exit_status*/) override { return {}; }

 private:
  using Self = TerminalDebugger;
  using Text = std::string_view;

  struct Command {
    Text name;
    Text short_name;
    Text usage;
    Text description;
    void (*run)(Self& self, Text argument);
  };

  static std::span<const Command> commands();

  tools::Resumption stopped(const tools::Stop& stop) override;
  void log(const std::string& message) override { say(message); }
  void watchpoint_expired(const tools::Watchpoint& watchpoint) override {
    say("Watchpoint " + std::to_string(watchpoint.id) + " is deleted: '" + watchpoint.text + "' is out of scope.");
  }

  [[nodiscard]] Completions complete(Text line) const;
  std::string next_command(Thread& thread);
  void run_command(Text line);

  template <Motion motion>
  static void go(Self& self, Text argument);
  void until(Text argument);
  void choose_input(Text path);
  void restart();
  void quit();
  static void help();

  State& state_;
  platform::Relaunch relaunch_;
  tools::Debugger debugger_;
  PromptBreakpoints breakpoints_;
  CommandInput input_;
  std::optional<PromptView> view_;  // during a stop
  std::optional<tools::Resumption> resumption_;
  std::string repeated_;  // what an empty line does
  std::string waiting_;   // the rest of an input of several lines, such as a paste
};

std::span<const TerminalDebugger::Command> TerminalDebugger::commands() {
  static constexpr auto all = std::to_array<Command>({
      {"break", "b", "[FILE:]LINE|FUNCTION [if CONDITION]", "Set a breakpoint, or list them all",
       [](Self& self, Text text) { self.breakpoints_.set_breakpoint(self.view_->scope().frame(), text, false); }},
      {"tbreak", "tb", "[FILE:]LINE|FUNCTION [if CONDITION]", "Set one that stops only once",
       [](Self& self, Text text) { self.breakpoints_.set_breakpoint(self.view_->scope().frame(), text, true); }},
      {"watch", "w", "EXPRESSION [if CONDITION]", "Stop when its value changes",
       [](Self& self, Text text) {
         self.breakpoints_.set_watchpoint(self.view_->stop().thread, self.view_->scope(), text);
       }},
      {"delete", "d", "[NUMBER]", "Remove one of those, or all",
       [](Self& self, Text text) { self.breakpoints_.remove(text); }},
      {"catch", "", "[all|uncaught|none]", "Choose the errors that stop",
       [](Self& self, Text text) { self.breakpoints_.catch_errors(text); }},
      {"continue", "c", "", "Run to a breakpoint or an error", go<Motion::run>},
      {"step", "s", "", "Run to the next line, also in a call", go<Motion::step>},
      {"next", "n", "", "Run to the next line, over calls", go<Motion::next>},
      {"until", "un", "[LINE]", "Run to a later line, or to LINE", [](Self& self, Text text) { self.until(text); }},
      {"finish", "f", "", "Run until the function returns", go<Motion::finish>},
      {"skip", "", "[PATTERN]", "Keep steps out of these files",
       [](Self& self, Text text) { self.breakpoints_.skip(text); }},
      {"unskip", "", "[PATTERN]", "Undo one 'skip', or all",
       [](Self& self, Text text) { self.breakpoints_.unskip(text); }},
      {"backtrace", "bt", "", "List the active calls", [](Self& self, Text) { self.view_->backtrace(); }},
      {"up", "u", "[COUNT]", "Look at the caller", [](Self& self, Text text) { self.view_->select(1, text); }},
      {"down", "dn", "[COUNT]", "Look at the callee", [](Self& self, Text text) { self.view_->select(-1, text); }},
      {"list", "l", "[LINE]", "Show the source, or more of it", [](Self& self, Text text) { self.view_->list(text); }},
      {"locals", "lo", "", "Show the locals and upvalues", [](Self& self, Text) { self.view_->locals(); }},
      {"print", "p", "EXPRESSION|STATEMENT", "Evaluate it in the call",
       [](Self& self, Text text) { self.view_->print(text); }},
      {"input", "", "[FILE]", "Make it the program's input", [](Self& self, Text text) { self.choose_input(text); }},
      {"restart", "", "", "Run the program from its start", [](Self& self, Text) { self.restart(); }},
      {"help", "h", "", "Show this list", [](Self&, Text) { help(); }},
      {"quit", "q", "", "End the program", [](Self& self, Text) { self.quit(); }},
  });
  return all;
}

tools::Complaint TerminalDebugger::start() {
  debugger_.attach(true);
  state_.attachment<Host>().on_control_c = [this] { return debugger_.pause(); };
  if (!relaunch_.note()) return {};
  try {
    const Json saved = Json::parse(*relaunch_.note());
    breakpoints_.restore(saved);
    waiting_ = saved.text("waiting");
    if (const std::string path = saved.text("input"); !path.empty()) choose_input(path);
  } catch (const Refusal& refusal) {
    return "cannot restart: " + refusal.message;
  }
  return {};
}

tools::Resumption TerminalDebugger::stopped(const tools::Stop& stop) {
  const auto attempt = [&](const std::function<void()>& work) {
    if (const std::optional<std::string> failure = tools::attempt_at_stop(stop.thread, work)) say("Error: " + *failure);
  };
  view_.emplace(stop, debugger_.sources());
  attempt([&] { view_->announce(); });
  for (resumption_.reset(); !resumption_;) {
    attempt([&] { run_command(next_command(stop.thread)); });
  }
  view_.reset();
  std::fflush(stdout);
  return *resumption_;
}

Completions TerminalDebugger::complete(Text line) const {
  if (leading_word(line) != line) return complete_in_scope(view_->scope(), line);
  Completions found{.is_at_name = true, .typed_size = line.size()};
  for (const Command& command : commands()) {
    if (command.name.starts_with(line)) found.names.emplace_back(command.name);
  }
  std::ranges::sort(found.names);
  return found;
}

// Each line is a command, but `print` takes as many as its Lua needs.
std::string TerminalDebugger::next_command(Thread& thread) {
  if (waiting_.empty()) waiting_ = input_.read(thread).value_or("quit");
  const auto goes_on = [this](Text command) {
    const Text word = leading_word(command);
    return (word == "print" || word == "p") && parse_entry(command.substr(word.size()), state_.dialect).is_unfinished;
  };
  std::size_t end = waiting_.find('\n');
  while (end != Text::npos && goes_on(trim_start(Text(waiting_).substr(0, end)))) end = waiting_.find('\n', end + 1);
  std::string command(trim_end(trim_start(Text(waiting_).substr(0, end))));
  waiting_.erase(0, end == Text::npos ? end : end + 1);
  return command;
}

void TerminalDebugger::run_command(Text line) {
  const std::string whole(line.empty() ? repeated_ : line);
  const Text word = Text(whole).substr(0, whole.find_first_of(" \t"));
  if (word.empty()) return;
  const auto command = std::ranges::find_if(
      commands(), [&](const Command& each) { return each.name == word || each.short_name == word; });
  if (command == commands().end())
    return say("Unknown command '" + std::string(word) + "'. 'help' lists them, and 'print' runs Lua.");
  command->run(*this, trim_start(Text(whole).substr(word.size())));
  repeated_ = resumption_ ? whole : command->name == "list" ? "list" : "";
}

template <Motion motion>
void TerminalDebugger::go(Self& self, Text /*argument*/) {
  self.resumption_ = {motion};
}

void TerminalDebugger::until(Text argument) {
  const std::vector<Frame>& calls = view_->stop().calls;
  const Proto& proto = *calls[tools::first_lua_call(calls)].proto();
  const std::optional<int> line = argument.empty() ? 0 : positive_number(argument);
  if (!line) return say("'until' takes the number of a line.");
  const int target = *line != 0 && *line >= proto.line_defined ? tools::nearest_own_line(proto, *line) : 0;
  if (*line != 0 && target == 0) return say("That line is not in this function. 'tbreak' stops anywhere.");
  resumption_ = {Motion::until, target};
}

void TerminalDebugger::choose_input(Text path) {
  if (!path.empty() && !input_.give_program_input(std::string(path)))
    return say("Error: " + *tools::cannot("open " + std::string(path)));
  const std::string& chosen = input_.program_input();
  say(chosen.empty() ? "The program reads the same input as the debugger." : "The program reads " + chosen);
}

// A new process is the only way to undo what C modules have done.
void TerminalDebugger::restart() {
  if (!debugger_.watchpoints().empty()) say("The watchpoints are deleted.");
  // The program ends as by `os.exit`, which flushes its files, stops its children and removes its temporary folders.
  state_.attachment<Host>().on_exit(EXIT_SUCCESS);
  const std::string note =
      breakpoints_.saved().set("input", input_.program_input()).set("waiting", waiting_).serialized(true);
  input_.hand_over([&] {
    relaunch_.run(note);
    say("Error: " + *tools::cannot("restart"));
  });
}

void TerminalDebugger::help() {
  constexpr std::size_t usage_column = 3;
  constexpr std::size_t description_column = 47;
  for (const Command& each : commands()) {
    std::string line(each.short_name);
    line.resize(usage_column, ' ');
    line.append(each.name).append(" ").append(each.usage).resize(description_column, ' ');
    say(line.append(each.description));
  }
  say("An empty line repeats a command that runs the program, or 'list'. Ctrl-C pauses the program.");
}

void TerminalDebugger::quit() {
  input_.hand_over([] {});
  const tools::Stop& stop = view_->stop();
  const bool has_failed = stop.reason == tools::Stop::Reason::error && !stop.is_caught;
  std::exit(state_.attachment<Host>().on_exit(has_failed ? EXIT_FAILURE : EXIT_SUCCESS));
}

}  // namespace

std::unique_ptr<tools::Tool> make_terminal_debugger(State& state) { return std::make_unique<TerminalDebugger>(state); }

}  // namespace perigee::shell
