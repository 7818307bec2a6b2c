// collectgarbage and gcinfo.
#include <array>

#include <algorithm>
#include "compiler/dialect/collector.h"
#include "compiler/support/zero_bytes.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/collector_control.h"
#include "vm/stdlib/rules/collector_control.h"

namespace perigee {
namespace {

struct CollectorOption {
  std::string_view name;
  CollectorRequest request;
};

constexpr auto collector_options = std::to_array<CollectorOption>({
    {"count", CollectorRequest::count_kilobytes},
    {"collect", CollectorRequest::collect},
    {"step", CollectorRequest::step},
    {"stop", CollectorRequest::stop},
    {"restart", CollectorRequest::restart},
    {"isrunning", CollectorRequest::is_running},
    {"setpause", CollectorRequest::set_pause},
    {"setstepmul", CollectorRequest::set_step_multiplier},
    {"setmajorinc", CollectorRequest::set_major_increment},
    {"generational", CollectorRequest::generational},
    {"incremental", CollectorRequest::incremental},
    {"param", CollectorRequest::parameter},
});

bool has_option_for(const Dialect& dialect, CollectorRequest request) {
  switch (request) {
    case CollectorRequest::is_running: return rule::has_isrunning(dialect);
    case CollectorRequest::set_pause:
    case CollectorRequest::set_step_multiplier: return !rule::has_collector_parameters(dialect);
    case CollectorRequest::set_major_increment: return rule::has_trial_generational_mode(dialect);
    case CollectorRequest::generational:
    case CollectorRequest::incremental:
      return rule::has_generational_mode(dialect) || rule::has_trial_generational_mode(dialect);
    case CollectorRequest::parameter: return rule::has_collector_parameters(dialect);
    default: return true;
  }
}

CollectorRequest collector_request(const Call& call) {
  const std::string_view name = before_zero(call.text_or(1, "collect"));
  const auto* option = std::ranges::find(collector_options, name, &CollectorOption::name);
  if (option == collector_options.end() || !has_option_for(call.state().dialect, option->request)) {
    call.argument_error(1, {"invalid option '", name, "'"});
  }
  return option->request;
}

int collector_argument_count(const State& state, CollectorRequest request) {
  if (rule::has_collector_parameters(state.dialect)) return request == CollectorRequest::step ? 1 : 0;
  if (!rule::has_generational_mode(state.dialect)) return 1;  // all requests look alike
  switch (request) {
    case CollectorRequest::step:
    case CollectorRequest::set_pause:
    case CollectorRequest::set_step_multiplier: return 1;
    case CollectorRequest::generational: return 2;
    case CollectorRequest::incremental: return 3;
    default: return 0;
  }
}

constexpr std::int64_t bytes_per_kilobyte = 1024;

Outcome count_result(Call call) {
  const auto bytes = static_cast<std::int64_t>(count_bytes_in_use(call.state()));
  const Value kilobytes = Value::floating(static_cast<double>(bytes) / bytes_per_kilobyte);
  if (!rule::count_gives_remainder(call.state().dialect)) return call.result(kilobytes);
  return call.result(kilobytes, Value::integer(bytes % bytes_per_kilobyte));
}

Outcome base_gcinfo(Call call) {
  return call.result(Value::integer(static_cast<std::int64_t>(count_bytes_in_use(call.state())) / bytes_per_kilobyte));
}

Outcome base_collectgarbage(Call call) {
  const CollectorRequest request = collector_request(call);
  // Programs poll this one. Where it takes an argument, that is only checked.
  if (request == CollectorRequest::count_kilobytes && accepts_collector_requests(call.state())) {
    if (collector_argument_count(call.state(), request) != 0) std::ignore = call.integer_or(2, 0);
    return count_result(call);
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
      if (rule::has_trial_generational_mode(call.state().dialect)) return call.result(Value::integer(0));
      const bool was_generational = *answer == static_cast<int>(CollectorRequest::generational);
      return call.result(call.new_string(was_generational ? "generational" : "incremental"));
    }
    default: return call.result(Value::integer(*answer));
  }
}

}  // namespace

void add_collector_function(State& state, Table* globals) {
  set_named(state, globals, "collectgarbage", new_native_function(state, base_collectgarbage));
  if (rule::has_gcinfo(state.dialect)) add_function(state, globals, {"gcinfo", base_gcinfo});
}

}  // namespace perigee
