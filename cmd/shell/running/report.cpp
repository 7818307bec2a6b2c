#include "cmd/shell/running/report.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

#include "cmd/shell/command_rules.h"
#include "cmd/shell/diagnosis/diagnosis.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/host.h"
#include "vm/stdlib/io/stream.h"

namespace perigee::shell {
namespace {

Outcome trace_with_debug_library(Call call) {
  constexpr int level_of_error = 2;  // under debug.traceback and the handler
  Thread& thread = call.thread();
  call.push(get_field(thread, call.state().globals(), "debug"));
  const Value trace = thread.top[-1].is_table() ? get_field(thread, thread.top[-1], "traceback") : Value();
  if (!trace.is_function()) return call.result(call[1]);
  return call.result(call_function(thread, trace, {call[1], Value::integer(level_of_error)}));
}

}  // namespace

void complain(std::string_view program, std::string_view message) {
  std::fprintf(stderr, "%.*s%s%.*s\n", static_cast<int>(program.size()), program.empty() ? "" : program.data(),
               program.empty() ? "" : ": ", static_cast<int>(message.size()), message.data());
  std::fflush(stderr);
}

Outcome describe_error(Call call) {
  const Unwinding unwinding(call.state());
  const Dialect& dialect = call.state().dialect;
  const Value error = call[1];
  std::string message;
  if (error.is_string() || error.is_number()) {
    message = before_zero(call.text(1));
  } else if (!rule::converts_error_objects(dialect)) {
    return call.result(error);
  } else if (rule::traces_converted_errors(dialect)) {
    const Value method = metamethod_of(call.state(), error, Metamethod::to_string);
    const Value text = method.is_nil() ? error : call_function(call.thread(), method, {error});
    if (!text.is_string()) return call.result(text);
    message = before_zero(text.as_string()->view());
  } else {
    const bool describes = rule::describes_error_objects(dialect);
    if (const Value method = metamethod_of(call.state(), error, Metamethod::to_string); !method.is_nil()) {
      const Value text = call_function(call.thread(), method, {error});
      if (text.is_string() || !describes) return call.result(text);
    }
    if (!describes) return call.result(error.is_nil() ? error : Value(call.new_string("(no error message)")));
    message = "(error object is a " + std::string(type_name(error.type())) + " value)";
  }
  if (is_terminal(stderr)) call.state().attachment<Diagnosis>().examine(call.thread(), message);
  if (rule::traces_with_debug_library(dialect)) return trace_with_debug_library(call);
  return call.result(traceback(call.thread(), message, 1));
}

void report_error(Thread& thread, std::string_view program) {
  const Dialect& dialect = thread.state.dialect;
  const Value error = thread.pop();
  const bool describes = rule::describes_error_objects(dialect);
  if (error.is_nil() && !describes) return;
  NumeralBuffer buffer;
  const std::string_view message = error.is_string() || error.is_number() ? text_of(error, buffer, dialect)
                                   : describes                            ? "(error message not a string)"
                                                                          : "(error object is not a string)";
  complain(program, message);

  // The failure to load may be wrapped in another message, as by `require`, or may have been handled long ago.
  const LoadResult& failure = thread.state.attachment<Host>().load_failure;
  const bool is_about_loading = !failure.advice.empty() && mentions(message, before_zero(failure.message));
  const std::string report = thread.state.attachment<Diagnosis>().take_report(message);
  print_advice(program, is_about_loading ? failure.advice : report);
}

void complain_of_lost_output(std::string_view program, int error, bool is_standard_output) {
  const std::string file = is_standard_output ? "stdout" : "a file left open";
  complain(program, "cannot write " + file + ": " + std::strerror(error));
}

int settle_output(State& state, std::string_view program, int status) {
  Host& host = state.attachment<Host>();
  Stream(state, stdout).flush();
  if (std::fflush(nullptr) != 0) host.note_lost_output({errno, false});
  const auto [error, is_standard_output] = host.lost_output;
  if (error == 0) return status;
  complain_of_lost_output(program, error, is_standard_output);
  return status == EXIT_SUCCESS ? EXIT_FAILURE : status;
}

}  // namespace perigee::shell
