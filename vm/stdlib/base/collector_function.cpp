// collectgarbage.
#include <array>

#include "compiler/dialect/collector.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/collector_control.h"
#include "vm/stdlib/rules/collector_control.h"

namespace perigee {
namespace {

CollectorRequest collector_request(const Call& call) {
  using enum CollectorRequest;
  static constexpr std::array requests{
      stop,       restart,      collect,    count_kilobytes, step, set_pause, set_step_multiplier,
      is_running, generational, incremental};
  if (rule::has_collector_parameters(call.state().dialect)) {
    static constexpr std::array fewer{stop,       restart,      collect,     count_kilobytes, step,
                                      is_running, generational, incremental, parameter};
    return fewer[call.option(
        1, "collect",
        {"stop", "restart", "collect", "count", "step", "isrunning", "generational", "incremental", "param"})];
  }
  if (!rule::has_generational_mode(call.state().dialect)) {
    return requests[call.option(
        1, "collect", {"stop", "restart", "collect", "count", "step", "setpause", "setstepmul", "isrunning"})];
  }
  return requests[call.option(1, "collect",
                              {"stop", "restart", "collect", "count", "step", "setpause", "setstepmul", "isrunning",
                               "generational", "incremental"})];
}

int collector_argument_count(const State& state, CollectorRequest request) {
  if (rule::has_collector_parameters(state.dialect)) return request == CollectorRequest::step ? 1 : 0;
  switch (request) {
    case CollectorRequest::step:
    case CollectorRequest::set_pause:
    case CollectorRequest::set_step_multiplier: return 1;
    case CollectorRequest::generational: return 2;
    case CollectorRequest::incremental: return 3;
    default: return rule::has_generational_mode(state.dialect) ? 0 : 1;  // without modes, all requests look alike
  }
}

Outcome base_collectgarbage(Call call) {
  const CollectorRequest request = collector_request(call);
  // Programs poll this one. Where it takes an argument, that is only checked.
  if (request == CollectorRequest::count_kilobytes && accepts_collector_requests(call.state())) {
    if (collector_argument_count(call.state(), request) != 0) std::ignore = call.integer_or(2, 0);
    return call.result(Value::floating(static_cast<double>(count_bytes_in_use(call.state())) / 1024));
  }
  CollectorArguments arguments{};
  for (int index = 0; index < collector_argument_count(call.state(), request); ++index) {
    arguments[index] = call.integer_or(index + 2, 0);
  }
  if (request == CollectorRequest::parameter) {
    const int which = call.option(2, "", {"minormul", "majorminor", "minormajor", "pause", "stepmul", "stepsize"});
    arguments = {which, call.integer_or(3, -1)};
  }
  const std::optional<int> answer = control_collector(call.thread(), request, arguments);
  if (!answer) return call.result(request == CollectorRequest::parameter ? Value::integer(-1) : Value());
  switch (request) {
    case CollectorRequest::step:
    case CollectorRequest::is_running: return call.result(Value::boolean(*answer != 0));
    case CollectorRequest::generational:
    case CollectorRequest::incremental: {
      const bool was_generational = *answer == static_cast<int>(CollectorRequest::generational);
      return call.result(call.new_string(was_generational ? "generational" : "incremental"));
    }
    default: return call.result(Value::integer(*answer));
  }
}

}  // namespace

void add_collector_function(State& state, Table* globals) {
  set_named(state, globals, "collectgarbage", new_native_function(state, base_collectgarbage));
}

}  // namespace perigee
