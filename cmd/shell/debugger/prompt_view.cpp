#include "cmd/shell/debugger/prompt_view.h"

#include <algorithm>
#include <limits>

#include "cmd/shell/debugger/command_input.h"
#include "cmd/shell/debugger/presentation.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/tools/debugger/inspection.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::shell {
namespace {

std::string place_of(const Frame& frame) {
  std::string name = tools::name_of_call(frame);
  if (frame.line() <= 0) return name;
  return name + " at " + short_source(source_of(frame.function())).str() + ":" + std::to_string(frame.line());
}

// Takes a line and its end, which is any of the four that Lua knows.
std::string_view take_source_line(std::string_view& rest) {
  const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
  rest.remove_prefix(line.size());
  rest.remove_prefix(rest.starts_with("\r\n") || rest.starts_with("\n\r") ? 2 : std::min<std::size_t>(rest.size(), 1));
  return line;
}

}  // namespace

PromptView::PromptView(const tools::Stop& stop, tools::Sources& sources)
    : stop_(stop), sources_(sources), selected_(tools::first_lua_call(stop.calls)) {}

void PromptView::announce() {
  using enum tools::Stop::Reason;
  if (stop_.reason == error) say((stop_.is_caught ? "Error, which will be caught: " : "Error: ") + stop_.error_text);
  for (const tools::Change& change : stop_.changes)
    say("Watchpoint " + std::to_string(change.id) + ": " + change.description);
  if (!stop_.problem.empty()) say("The condition has failed: " + stop_.problem);
  std::string cause = stop_.reason == pause ? "Paused, " : "";
  for (std::size_t index = stop_.changes.size(); index < stop_.ids.size(); ++index)
    cause += "Breakpoint " + std::to_string(stop_.ids[index]) + ", ";
  say(cause + place_of(frame()));
  show_lines(frame().line(), frame().line());
  if (!stop_.results) return;
  std::string results;
  for (const tools::Held& each : *stop_.results)
    results += (results.empty() ? "" : ", ") + displayed(stop_.thread, *each);
  say("Returned " + (stop_.results->empty() ? "nothing" : results));
}

std::string PromptView::source_text() const {
  if (const tools::Source* source = sources_.of(frame()); source != nullptr && source->text) return *source->text;
  return frame().proto() != nullptr ? find_source(stop_.thread.state, *frame().proto()) : "";
}

int PromptView::show_lines(int first, int last) const {
  constexpr std::size_t number_width = 4;
  const std::string source = source_text();
  std::string_view rest = source;
  int last_shown = 0;
  for (int number = 1; !rest.empty() && number <= last; ++number) {
    const std::string_view line = take_source_line(rest);
    if (number < first) continue;
    std::string margin = std::to_string(last_shown = number);
    margin.insert(0, number_width - std::min(margin.size(), number_width), ' ');
    say(trim_end((number == frame().line() ? "> " : "  ") + margin.append("  ").append(line)));
  }
  return last_shown;
}

void PromptView::backtrace() const {
  constexpr std::size_t shown_at_each_end = 25;
  const std::vector<Frame>& calls = stop_.calls;
  for (std::size_t index = 0; index < calls.size(); ++index) {
    if (index < shown_at_each_end || index + shown_at_each_end >= calls.size()) {
      say((index == selected_ ? "> #" : "  #") + std::to_string(index) + " " + place_of(calls[index]));
    } else if (index == shown_at_each_end) {
      say("  ...");
    }
  }
}

void PromptView::select(int direction, std::string_view count_text) {
  const std::optional<int> count = count_text.empty() ? 1 : positive_number(count_text);
  if (!count) return say("The count is a positive number.");
  const std::size_t wanted = std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(selected_) + direction * *count, 0,
                                                        std::ssize(stop_.calls) - 1);
  if (std::exchange(selected_, wanted) == wanted)
    return say(direction > 0 ? "This is the oldest call." : "This is the newest call.");
  last_listed_ = 0;
  say("#" + std::to_string(selected_) + " " + place_of(frame()));
  show_lines(frame().line(), frame().line());
}

void PromptView::list(std::string_view line_text) {
  constexpr int context = 5;
  const std::optional<int> line = !line_text.empty()  ? positive_number(line_text)
                                  : last_listed_ != 0 ? last_listed_ + 1 + context
                                                      : frame().line();
  if (!line) return say("'list' takes the number of a line.");
  if (source_text().empty()) return say("There is no source for this call.");
  const int last = show_lines(*line - context, std::min(*line, std::numeric_limits<int>::max() - context) + context);
  if (last == 0) return say("The source ends before that.");
  last_listed_ = last;
}

void PromptView::locals() const {
  std::vector<tools::NamedValue> variables = scope().locals();
  for (const tools::NamedValue& variable : variables) stop_.thread.push(variable.value);  // showing one may collect
  for (tools::NamedValue& upvalue : scope().upvalues()) {
    stop_.thread.push(upvalue.value);
    variables.push_back({upvalue.name + " (upvalue)", upvalue.value});
  }
  for (const tools::NamedValue& variable : variables)
    say(variable.name + " = " + displayed(stop_.thread, variable.value));
  if (variables.empty()) say("No locals.");
}

void PromptView::print(std::string_view text) const {
  Thread& thread = stop_.thread;
  const std::optional<int> count = tools::evaluate(thread, scope(), text);
  if (!count) return say("Error: " + tools::message_of(thread, thread.top[-1]));
  std::string line;
  for (int index = *count; index > 0; --index)
    line.append(displayed(thread, thread.top[-index])).append(index > 1 ? "\t" : "");
  if (*count != 0) say(line);
}

}  // namespace perigee::shell
