#include "cmd/shell/repl/terminal_repl.h"

#include <algorithm>
#include <cctype>
#include <csignal>
#include <cstdio>
#include <new>

#include "cmd/shell/diagnosis/diagnosis.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/syntax.h"
#include "cmd/shell/repl/display.h"
#include "cmd/shell/repl/entry.h"
#include "cmd/shell/repl/functions.h"
#include "cmd/shell/repl/help.h"
#include "cmd/shell/repl/lent_globals.h"
#include "cmd/shell/repl/line_reader.h"
#include "cmd/shell/repl/locals.h"
#include "cmd/shell/repl/manual.h"
#include "cmd/shell/repl/prompt.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/runner.h"
#include "cmd/shell/running/signals.h"
#include "vm/runtime/call.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/library.h"

namespace perigee::shell {
namespace {

void print_flushed(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

Outcome display_results(Call call) {
  const Unwinding unwinding(call.state());
  std::string text;
  for (int index = 1; index <= call.count(); ++index) {
    text.append(display(call.thread(), call[index])).append(index < call.count() ? "\t" : "\n");
    poll_interrupt(call.thread());
  }
  print_flushed(text);
  return call.result();
}

// A table that was thrown shows its contents.
Outcome describe_repl_error(Call call) {
  if (call[1].is_table() && metamethod_of(call.state(), call[1], Metamethod::to_string).is_nil()) {
    const Unwinding unwinding(call.state());
    const std::string text = "error object: " + display(call.thread(), call[1]);
    call.slot(1) = call.new_string(text);
  }
  return describe_error(call);
}

Outcome call_help(Call call) {
  const Unwinding unwinding(call.state());
  const bool is_topic = call.count() == 0 || call[1].is_string();
  print_flushed(is_topic ? help_on_topic(call.state(), {}, call.text_or(1, "")) : help_on_value(call.state(), call[1]));
  return call.result();
}

// Its upvalue is os.exit. The state is closed, as it is at the end of the input.
Outcome call_exit(Call call) {
  call_function(call.thread(), call.function().upvalues()[0], {call[1], Value::boolean(true)});
  return call.result();
}

// The values for LentGlobals.
Table* make_offers(State& state) {
  Table* offers = new_table(state);
  const Rooted rooted(state, offers);
  set_named(state, offers, "help", new_native_function(state, call_help));
  const Value exit = find_member(state, loaded_module(state, "os"), new_string(state, "exit"));
  if (!exit.is_function()) return offers;
  NativeFunction* wrapper = new_native_function(state, call_exit, 1);
  wrapper->upvalues()[0] = exit;
  set_named(state, offers, "exit", wrapper);
  return offers;
}

Outcome find_prompt(Call call) {
  return call.result(call.new_string(current_prompt(call.thread(), call[1].is_truthy())));
}

bool is_only_comments(std::string_view text) {
  const editor::Syntax syntax(text);
  return syntax.tokens().size() == 1 && syntax.tokens()[0].kind == editor::Token::Kind::comment;
}

void report_failure(const LoadResult& failure) {
  complain({}, failure.message);
  print_advice({}, failure.advice);
}

// Ctrl-C is ignored except while a line is read or code runs, so that one too many does not end the process.
class TerminalRepl {
 public:
  explicit TerminalRepl(Thread& thread)
      : thread_(thread),
        state_(thread.state),
        locals_(state_),
        offers_(state_, make_offers(state_)),
        previous_handler_(std::signal(SIGINT, SIG_IGN)) {
    state_.attachment<Diagnosis>().outer_variables = [this] {
      std::vector<std::string_view> names;
      for (const auto& [name, value] : locals_.values()) names.push_back(name);
      return names;
    };
  }
  TerminalRepl(const TerminalRepl&) = delete;
  TerminalRepl& operator=(const TerminalRepl&) = delete;
  ~TerminalRepl() {
    state_.attachment<Diagnosis>().outer_variables = nullptr;
    std::signal(SIGINT, previous_handler_);
  }

  void run() {
    reader_ = open_line_reader({
        .complete = [this](std::string_view line) { return complete_name(state_, variables(), line); },
        .must_stop = is_time_up,
        .is_unfinished = [this](std::string_view input) { return parse_entry(input, state_.dialect).is_unfinished; },
        .signature = [this](std::string_view callee) { return signature_of(state_, variables(), callee); },
        .next_prompt =
            [this] { return is_taken(state_, {}, "_PROMPT2") ? prompt(true) : std::string(default_prompt(true)); },
        .dialect = &state_.dialect,
    });
    const std::uint32_t top = thread_.index_of(thread_.top);
    while (!is_over_) {
      try {
        for (const Input& input : read_entry().inputs) {
          if (!run_input(input)) break;
        }
      } catch (const std::bad_alloc&) {
        complain({}, "not enough memory");
      }
      thread_.top = thread_.stack + top;
    }
  }

 private:
  // What an input can name besides the globals.
  [[nodiscard]] Members variables() const {
    Members variables = locals_.values();
    for (const auto& [name, value] : members_of(state_, offers_.value)) {
      if (!is_taken(state_, variables, name)) variables.emplace(name, value);
    }
    return variables;
  }

  bool call(int argument_count, int results) {
    const bool has_succeeded = Runner(thread_, {}).call(argument_count, results, describe_repl_error);
    std::signal(SIGINT, SIG_IGN);
    return has_succeeded;
  }

  // Whatever goes wrong with a prompt, there must be a way to type its repair.
  std::string prompt(bool continues) {
    try {
      thread_.push(new_native_function(state_, find_prompt));
      thread_.push(Value::boolean(continues));
      if (call(1, 1)) return std::string(thread_.pop().as_string()->view());
    } catch (const std::bad_alloc&) {
      complain({}, "not enough memory");
    }
    return std::string(default_prompt(continues));
  }

  Line read_line() {
    const std::string text = prompt(!typed_.empty());
    poll_interrupt(thread_);
    Line line = reader_->read(text);
    poll_interrupt(thread_);
    return line;
  }

  // Whether the line was `help`, `help NAME` or `exit`, and the program has no variable of that name.
  bool obey(std::string_view line) {
    const std::string_view word = leading_word(line);
    const std::string_view topic = trim_start(line.substr(word.size()));
    const auto is_in_name = [](unsigned char each) {
      return std::isalnum(each) != 0 || each == '_' || each == '.' || each == ':';
    };
    const bool asks =
        word == "help" && (topic.empty() || is_name(leading_word(topic))) && std::ranges::all_of(topic, is_in_name);
    if (!asks && line != "exit") return false;
    if (is_taken(state_, locals_.values(), word)) return false;
    if (asks) print_flushed(help_on_topic(state_, variables(), topic));
    is_over_ = !asks;
    return true;
  }

  // Reads as many lines as it takes, and reports a syntax error.
  Entry read_entry() {
    typed_.clear();
    Entry entry;
    do {
      const Line line = read_line();
      if (line.ending == Line::Ending::dropped) return {};
      if (line.ending == Line::Ending::end_of_input) {
        if (!line.text.empty()) entry = parse_entry(typed_ += line.text, state_.dialect);
        is_over_ = typed_.empty();
        break;
      }
      if (typed_.empty() && obey(trim_start(trim_end(line.text)))) return {};
      entry = parse_entry(typed_ += line.text, state_.dialect);
      typed_ += '\n';
    } while (entry.is_unfinished);

    if (!trim_end(typed_).empty()) reader_->remember(std::string(trim_end(typed_)));
    if (!entry.failure.message.empty()) report_failure(entry.failure);
    return entry;
  }

  bool run_input(const Input& input) {
    LoadResult result = locals_.compile(input.source);
    if (result.chunk == nullptr) {
      advise_on_input(result, input, state_.dialect);
      report_failure(result);
      return false;
    }
    state_.attachment<TypedSources>().add(*result.chunk->main, input.text, comments_above_);
    comments_above_ = is_only_comments(input.text) ? comments_above_ + input.text + "\n" : "";
    const std::uint32_t first = thread_.index_of(thread_.top);
    thread_.push(new_native_function(state_, display_results));
    thread_.push(locals_.instantiate(std::move(result.chunk)));
    {
      const LentGlobals lent(state_, offers_.value, input.text);
      if (!call(0, all_results)) return false;
    }
    const int count = static_cast<int>(thread_.index_of(thread_.top) - first - 1);
    if (count > 0) set_named(state_, offers_.value.as_table(), "_", thread_.top[-count]);
    return call(count, 0);
  }

  Thread& thread_;
  State& state_;
  LastingLocals locals_;
  Rooted offers_;  // for LentGlobals
  void (*previous_handler_)(int);
  std::unique_ptr<LineReader> reader_;
  std::string typed_;           // the finished lines of the entry being read
  std::string comments_above_;  // the latest inputs, as far as they had only comments
  bool is_over_ = false;
};

}  // namespace

void run_terminal_repl(Thread& thread) { TerminalRepl(thread).run(); }

}  // namespace perigee::shell
