#include "cmd/lua/repl.h"

#include <algorithm>
#include <cstdio>
#include <optional>

#include "cmd/common/diagnostics/terminal.h"
#include "cmd/lua/repl/terminal_repl.h"
#include "cmd/lua/report.h"
#include "cmd/lua/runner.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library_dialect.h"

namespace perigee::lua {
namespace {

constexpr std::string_view chunk_name = "=stdin";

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

// Whether the syntax error on top of the stack says that the source ended too soon.
bool wants_more(const Thread& thread, LoadStatus status) {
  return status == LoadStatus::syntax_error && thread.top[-1].as_string()->view().ends_with("<eof>");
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
  if (source->starts_with('=')) source->replace(0, 1, "return ");
  if (load_text(thread, "return " + *source + ";", chunk_name) == LoadStatus::ok) return LoadStatus::ok;
  while (true) {
    thread.pop();
    const LoadStatus status = load_text(thread, *source, chunk_name);
    if (!wants_more(thread, status)) return status;
    const std::optional<std::string> line = ask(true);
    if (!line) return status;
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

std::string current_prompt(Thread& thread, bool continues) {
  State& state = thread.state;
  const Rooted value(state, get_field(thread, state.globals(), continues ? "_PROMPT2" : "_PROMPT"));
  const bool converts = library_dialect(state).takes_any_prompt && !value.value.is_nil();
  const String* text = converts ? to_display_string(thread, value.value) : to_string(state, value.value);
  return std::string(text != nullptr ? text->view() : continues ? ">> " : "> ");
}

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

}  // namespace perigee::lua
