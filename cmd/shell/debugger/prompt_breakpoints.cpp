#include "cmd/shell/debugger/prompt_breakpoints.h"

#include <algorithm>
#include <array>

#include "cmd/shell/debugger/command_input.h"
#include "cmd/shell/diagnostics/words.h"
#include "vm/tools/debugger/function_lookup.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::shell {
namespace {

// In the order of ErrorStops.
constexpr std::array<std::string_view, 3> error_stop_names{"none", "uncaught", "all"};

// Takes a final "if CONDITION" off the argument.
tools::Trigger take_condition(std::string_view& argument) {
  const std::size_t start = argument.find(" if ");
  if (start == std::string_view::npos) return {};
  tools::Trigger trigger{.condition = std::string(trim_start(argument.substr(start + 4)))};
  argument = trim_end(argument.substr(0, start));
  return trigger;
}

std::string condition_text(const tools::Trigger& trigger) {
  return trigger.condition.empty() ? "" : " if " + trigger.condition;
}

// `problem` is why it is not resolved, if it is not.
void describe_breakpoint(const tools::Breakpoint& each, const std::string& problem = "no loaded code is there yet") {
  const std::string line = std::to_string(each.resolved_line != 0 ? each.resolved_line : each.line);
  const std::string place = !each.function.empty() ? each.function
                            : each.source_id != 0  ? "line " + line + " of a chunk without a file"
                                                   : each.file.substr(each.file.rfind('/') + 1) + ":" + line;
  say((each.is_temporary ? "Temporary breakpoint " : "Breakpoint ") + std::to_string(each.id) + " at " + place +
      condition_text(each.trigger) + (each.resolved_line != 0 ? "" : " (" + problem + ")"));
}

void describe_watchpoint(const tools::Watchpoint& each) {
  say("Watchpoint " + std::to_string(each.id) + " on " + each.text + condition_text(each.trigger));
}

}  // namespace

bool PromptBreakpoints::check(std::string_view expression) const {
  const std::string problem = tools::expression_problem(expression, state_.compile, state_.dialect);
  if (!problem.empty()) say("Error: " + problem);
  return problem.empty();
}

void PromptBreakpoints::list() const {
  for (const auto& [id, each] : debugger_.breakpoints()) describe_breakpoint(each);
  for (const auto& [id, each] : debugger_.watchpoints()) describe_watchpoint(each);
  if (debugger_.breakpoints().empty() && debugger_.watchpoints().empty()) say("No breakpoints.");
}

void PromptBreakpoints::set_breakpoint(const Frame& frame, std::string_view argument, bool is_temporary) {
  if (argument.empty()) return list();
  tools::Breakpoint wanted{.trigger = take_condition(argument), .is_temporary = is_temporary};
  const std::size_t colon = argument.rfind(':');
  if (const std::optional<int> line = positive_number(argument.substr(colon + 1))) {
    wanted.line = *line;
    const tools::Source* source = debugger_.sources().of(frame);
    if (colon != std::string_view::npos) {
      wanted.file = argument.substr(0, colon);
    } else if (source != nullptr) {
      wanted.file = source->path;
      wanted.source_id = source->path.empty() ? source->id : 0;
    }
    if (wanted.file.empty() && wanted.source_id == 0) return say("This function has no lines. Give FILE:LINE.");
  } else if (is_name(leading_word(argument)) && argument.find(' ') == std::string_view::npos) {
    wanted.function = argument;
  } else {
    return say("'break' takes LINE, FILE:LINE or FUNCTION, and then perhaps 'if CONDITION'.");
  }
  if (!check(wanted.trigger.condition)) return;

  std::string problem = tools::resolve_in_file(state_, wanted.file, wanted);
  if (!wanted.function.empty()) {
    const std::vector<Value> functions = tools::functions_reached_by(state_, wanted.function);
    if (std::ranges::any_of(functions, &Value::is_native_function))
      problem = "the function that has this name now is not written in Lua, and cannot stop";
  }
  wanted.id = ++last_id_;
  describe_breakpoint(debugger_.add(std::move(wanted)), problem);
}

void PromptBreakpoints::set_watchpoint(Thread& running, const tools::Scope& scope, std::string_view argument) {
  if (argument.empty()) return list();
  tools::Trigger trigger = take_condition(argument);
  if (!check(argument) || !check(trigger.condition)) return;
  std::optional<tools::Expression> expression = tools::Expression::compile(running, scope, argument);
  if (!expression) return say("Error: " + tools::message_of(running, running.top[-1]));
  tools::Watchpoint watchpoint{++last_id_, std::string(argument), std::move(*expression), std::move(trigger)};
  describe_watchpoint(watchpoint);
  debugger_.add(std::move(watchpoint));
}

void PromptBreakpoints::remove(std::string_view argument) {
  if (argument.empty()) {
    while (!debugger_.breakpoints().empty()) debugger_.remove(debugger_.breakpoints().begin()->first);
    while (!debugger_.watchpoints().empty()) debugger_.remove(debugger_.watchpoints().begin()->first);
  } else if (!debugger_.remove(positive_number(argument).value_or(0))) {
    say("There is no breakpoint " + std::string(argument) + ".");
  }
}

void PromptBreakpoints::catch_errors(std::string_view argument) {
  constexpr std::array effects{"No error stops", "Only uncaught errors stop", "All errors stop"};
  const std::size_t index =
      std::ranges::find(error_stop_names, argument.empty() ? "all" : argument) - error_stop_names.begin();
  if (index == error_stop_names.size()) return say("'catch' takes 'all', 'uncaught' or 'none'.");
  debugger_.error_stops = static_cast<tools::ErrorStops>(index);
  say(effects[index] + std::string(" the program."));
}

void PromptBreakpoints::skip(std::string_view argument) {
  std::vector<std::string>& patterns = debugger_.skipped_files.patterns;
  if (!argument.empty() && std::ranges::count(patterns, argument) == 0) patterns.emplace_back(argument);
  for (const std::string& pattern : patterns) say("Steps skip " + pattern);
  if (patterns.empty()) say("Steps skip no files.");
}

void PromptBreakpoints::unskip(std::string_view argument) {
  const auto is_meant = [&](const std::string& pattern) { return argument.empty() || pattern == argument; };
  if (std::erase_if(debugger_.skipped_files.patterns, is_meant) == 0 && !argument.empty())
    return say("'" + std::string(argument) + "' is not skipped.");
  skip({});
}

Json PromptBreakpoints::saved() const {
  Json breakpoints = Json::list();
  for (const auto& [id, each] : debugger_.breakpoints()) {
    if (each.source_id != 0) continue;
    breakpoints.add(Json::object({{"id", id},
                                  {"file", each.file},
                                  {"line", each.line},
                                  {"function", each.function},
                                  {"condition", each.trigger.condition},
                                  {"temporary", each.is_temporary}}));
  }
  const std::vector<std::string>& patterns = debugger_.skipped_files.patterns;
  return Json::object({{"breakpoints", breakpoints},
                       {"last", last_id_},
                       {"errors", static_cast<int>(debugger_.error_stops)},
                       {"skipped", Json::list({patterns.begin(), patterns.end()})}});
}

void PromptBreakpoints::restore(const Json& saved) {
  last_id_ = saved.integer("last");
  debugger_.error_stops = static_cast<tools::ErrorStops>(saved.integer("errors"));
  for (const Json& pattern : saved.items("skipped"))
    debugger_.skipped_files.patterns.push_back(pattern.as_word("skipped"));
  for (const Json& each : saved.items("breakpoints")) {
    tools::Breakpoint breakpoint{.id = each.integer("id"),
                                 .file = each.text("file"),
                                 .line = each.integer("line"),
                                 .function = each.text("function"),
                                 .trigger = {.condition = each.text("condition")},
                                 .is_temporary = each.flag_or("temporary", false)};
    tools::resolve_in_file(state_, breakpoint.file, breakpoint);
    debugger_.add(std::move(breakpoint));
  }
}

}  // namespace perigee::shell
