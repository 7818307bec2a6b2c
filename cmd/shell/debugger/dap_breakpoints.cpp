#include "cmd/shell/debugger/dap_breakpoints.h"

#include <algorithm>

#include "cmd/shell/debugger/command_input.h"

namespace perigee::shell {
namespace {

Json breakpoints_body(Json described) { return Json::object({{"breakpoints", std::move(described)}}); }

}  // namespace

std::optional<DapBreakpoints::Plan> DapBreakpoints::plan(const DapRequest& request) {
  const Json& arguments = request.arguments;
  const int earlier_id = last_id_;
  const auto remember = [&](Plan made) {
    const std::string subject = request.command + arguments["source"].text_or("path", "");
    if (arguments["source"].integer_or("sourceReference", 0) == 0)
      last_requests_[subject] =
          Json::object({{"command", request.command}, {"arguments", arguments}, {"after", earlier_id}});
    return made;
  };
  if (request.command == "setBreakpoints") return remember(plan_lines(arguments));
  if (request.command == "setFunctionBreakpoints") return remember(plan_functions(arguments));
  if (request.command == "setExceptionBreakpoints") return remember(plan_errors(arguments));
  if (request.command == "setDataBreakpoints") return plan_data(arguments);
  return std::nullopt;
}

Json DapBreakpoints::saved() const {
  Json requests = Json::list();
  for (const auto& [subject, request] : last_requests_) requests.add(request);
  return Json::object({{"requests", requests}, {"last", last_id_}});
}

std::vector<DapBreakpoints::Plan> DapBreakpoints::restore(const Json& saved) {
  std::vector<Plan> plans;
  for (const Json& each : saved.items("requests")) {
    last_id_ = each.integer("after");
    if (std::optional<Plan> made = plan({0, each.text("command"), each["arguments"]}))
      plans.push_back(std::move(*made));
  }
  last_id_ = saved.integer("last");
  return plans;
}

std::string DapBreakpoints::offer_watch(std::string text, tools::Expression expression) {
  offered_.push_back({0, std::move(text), std::move(expression)});
  return std::to_string(++offered_count_);
}

Json DapBreakpoints::describe(const tools::Breakpoint& breakpoint, const std::string& problem) const {
  const bool is_verified = breakpoint.resolved_line != 0;
  Json described = Json::object({{"id", breakpoint.id}, {"verified", is_verified}});
  if (const int line = is_verified ? breakpoint.resolved_line : breakpoint.line; line != 0)
    described.set("line", client_.line_for_client(line));
  if (!is_verified) described.set("message", problem);
  return described;
}

DapBreakpoints::Wanted DapBreakpoints::start_breakpoint(const Json& each) {
  const auto hit_condition = tools::HitCondition::parse(each.text_or("hitCondition", ""));
  tools::Trigger trigger{each.text_or("condition", ""), hit_condition.value_or(tools::HitCondition()),
                         each.text_or("logMessage", "")};
  if (trigger.condition.find_first_not_of(" \t\r\n") == std::string::npos) trigger.condition.clear();
  std::string problem = program_.empty() ? "the program runs without debugging"
                        : !hit_condition ? "a hit count is a number, perhaps after one of == > >= < <= %"
                                         : tools::expression_problem(trigger.condition, state_.compile, state_.dialect);
  const bool is_valid = problem.empty();
  return {{.id = ++last_id_, .trigger = std::move(trigger)}, std::move(problem), is_valid};
}

DapBreakpoints::Plan DapBreakpoints::plan_lines(const Json& arguments) {
  const Json& source = arguments.members("source");
  const int reference = source.integer_or("sourceReference", 0);
  const std::string path = reference == 0 ? client_.path_from_client(source.text("path")) : "";
  client_.learn_spelling(path);

  const std::span<const Json> listed = arguments.items("breakpoints");
  std::vector<Json> requested(listed.begin(), listed.end());
  if (arguments["breakpoints"].is_null()) {
    for (const Json& line : arguments.items("lines")) requested.push_back(Json::object({{"line", line}}));
  }
  std::vector<Wanted> wanted;
  for (const Json& each : requested) {
    Wanted& added = wanted.emplace_back(start_breakpoint(each));
    added.breakpoint.file = path;
    added.breakpoint.source_id = reference;
    added.breakpoint.line = client_.line_from_client(each.integer("line"));
    if (added.is_valid) added.problem = tools::resolve_in_file(state_, path, added.breakpoint);
  }
  Plan made = replace(reference != 0 ? "chunk " + std::to_string(reference) : "file " + path, std::move(wanted));
  made.needs_loaded_code = reference != 0;
  return made;
}

DapBreakpoints::Plan DapBreakpoints::plan_functions(const Json& arguments) {
  std::vector<Wanted> wanted;
  for (const Json& each : arguments.items("breakpoints")) {
    Wanted& added = wanted.emplace_back(start_breakpoint(each));
    added.breakpoint.function = each.text("name");
    if (added.breakpoint.function.empty()) throw Refusal{"a function breakpoint needs a name"};
    if (added.is_valid) added.problem = tools::resolve_in_file(state_, program_, added.breakpoint);
  }
  Plan made = replace("functions", std::move(wanted));
  made.needs_loaded_code = true;
  return made;
}

void DapBreakpoints::clear_group(const std::string& group) {
  for (const int id : std::exchange(ids_by_group_[group], {})) debugger_.remove(id);
}

DapBreakpoints::Plan DapBreakpoints::replace(const std::string& group, std::vector<Wanted> wanted) {
  Json described = Json::list();
  for (const Wanted& each : wanted) described.add(describe(each.breakpoint, each.problem));
  return {breakpoints_body(std::move(described)), [this, group, wanted = std::move(wanted)] {
            clear_group(group);
            Json placed = Json::list();
            for (const Wanted& each : wanted) {
              placed.add(describe(each.is_valid ? debugger_.add(each.breakpoint) : each.breakpoint, each.problem));
              ids_by_group_[group].push_back(each.breakpoint.id);
            }
            return breakpoints_body(std::move(placed));
          }};
}

DapBreakpoints::Plan DapBreakpoints::plan_data(const Json& arguments) {
  Json described = Json::list();
  std::vector<std::pair<int, tools::Breakpoint>> wanted;  // with their numbers among the offered
  for (const Json& each : arguments.items("breakpoints")) {
    auto [breakpoint, problem, is_valid] = start_breakpoint(each);
    const int number = positive_number(each.text("dataId")).value_or(0);
    if (number == 0 || number > offered_count_) problem = "it is not from this run of the program";
    if (each.text_or("accessType", "write") != "write") problem = "only a change of the value can stop the program";
    Json entry = Json::object({{"id", breakpoint.id}, {"verified", problem.empty()}});
    described.add(problem.empty() ? entry : entry.set("message", problem));
    if (problem.empty()) wanted.emplace_back(number, std::move(breakpoint));
  }
  return {breakpoints_body(std::move(described)), [this, wanted = std::move(wanted)] {
            clear_group("data");
            for (const auto& [number, breakpoint] : wanted) {
              const tools::Watchpoint& offer = offered_[number - 1];
              debugger_.add(tools::Watchpoint{breakpoint.id, offer.text, offer.expression, breakpoint.trigger});
              ids_by_group_["data"].push_back(breakpoint.id);
            }
            return Json();
          }};
}

DapBreakpoints::Plan DapBreakpoints::plan_errors(const Json& arguments) {
  tools::ErrorStops stops = tools::ErrorStops::none;
  const auto add_filter = [&](const std::string& name) {
    if (name != "all" && name != "uncaught") throw Refusal{"the exception filters are 'uncaught' and 'all'"};
    stops = std::max(stops, name == "all" ? tools::ErrorStops::all : tools::ErrorStops::uncaught);
  };
  for (const Json& filter : arguments.items("filters")) add_filter(filter.as_word("filters"));
  for (const Json& options : arguments.items("filterOptions")) {
    if (!options.text_or("condition", "").empty()) throw Refusal{"an exception filter cannot have a condition"};
    add_filter(options.text("filterId"));
  }
  return {{}, [this, stops] {
            debugger_.error_stops = stops;
            return Json();
          }};
}

}  // namespace perigee::shell
