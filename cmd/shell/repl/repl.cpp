#include "cmd/shell/repl/repl.h"

#include <algorithm>
#include <cstdio>
#include <optional>
#include <string>

#include "cmd/shell/command_rules.h"
#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/prompt.h"
#include "cmd/shell/repl/terminal_repl.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/runner.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/auxiliary.h"

namespace perigee::shell {
namespace {

// Shows a prompt and gives a line without its end, or nothing at the end of the input.
std::optional<std::string> read_plain_line(const std::string& prompt) {
  std::fputs(prompt.c_str(), stdout);
  std::fflush(stdout);
  std::clearerr(stdin);
  std::string line;
  for (int byte = std::getchar(); byte != '\n'; byte = std::getchar()) {
    if (byte == EOF) return line.empty() ? std::nullopt : std::optional(line);
    line += static_cast<char>(byte);
  }
  return line;
}

// After a failure to load, its message is on top of the stack.
bool is_unfinished(const Thread& thread, LoadStatus status) {
  return status == LoadStatus::syntax_error && asks_for_more(thread.top[-1].as_string()->view());
}

// Reads and loads an expression, or a statement of as many lines as it takes. Nothing at the end of the input.
std::optional<LoadStatus> load_input(Thread& thread) {
  const auto ask = [&](bool continues) {
    std::optional<std::string> line = read_plain_line(current_prompt(thread, continues));
    poll_interrupt(thread);
    return line;
  };
  std::optional<std::string> source = ask(false);
  if (!source) return std::nullopt;
  const bool has_equals_sign = rule::repl_has_equals_sign(thread.state.dialect);
  if (has_equals_sign && source->starts_with('=')) source->replace(0, 1, "return ");
  if (rule::repl_takes_expressions(thread.state.dialect)) {
    if (load_text(thread, "return " + *source + ";", input_chunk_name) == LoadStatus::ok) return LoadStatus::ok;
    thread.pop();
  }
  if (!has_equals_sign && leading_word(trim_start(*source)) == "local")
    complain({}, "warning: locals do not survive across lines in interactive mode");
  while (true) {
    const LoadStatus status = load_text(thread, *source, input_chunk_name);
    if (!is_unfinished(thread, status)) return status;
    const std::optional<std::string> line = ask(true);
    if (!line && rule::repl_reports_unfinished_input(thread.state.dialect)) return status;
    thread.pop();
    if (!line) return std::nullopt;
    source->append("\n").append(*line);
  }
}

// Passes the values from stack index `first` on to the global `print`.
void print_results(Thread& thread, std::uint32_t first) {
  const int count = static_cast<int>(thread.index_of(thread.top) - first);
  if (count == 0) return;
  thread.push(get_field(thread, thread.state.globals(), "print"));
  std::rotate(thread.stack + first, thread.top - 1, thread.top);
  if (try_call(thread, count, {.results = 0, .is_protected = true}) == Status::ok) return;
  const String* reason = to_string(thread.state, thread.top[-1]);
  complain({}, "error calling 'print' (" + std::string(reason != nullptr ? reason->view() : "(null)") + ")");
  thread.pop();
}

}  // namespace

void run_repl(Thread& thread) {
  if (is_terminal(stdin) && is_terminal(stdout)) return run_terminal_repl(thread);
  const Runner runner(thread, {});
  const std::uint32_t first_result = thread.index_of(thread.top);
  while (const std::optional<LoadStatus> status = load_input(thread)) {
    if (runner.check(*status) && runner.call(0, all_results)) print_results(thread, first_result);
  }
  std::fputc('\n', stdout);
  std::fflush(stdout);
}

}  // namespace perigee::shell
