// The functions of perigee.time.
#include <algorithm>
#include <array>
#include <cmath>

#include "vm/modules/arguments.h"
#include "vm/modules/modules.h"
#include "vm/modules/system_calls.h"
#include "vm/modules/time/iso8601.h"
#include "vm/platform/system/clocks.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/waiting.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {
namespace {

Outcome time_now(Call call) { return call.result(Value::floating(platform::wall_time())); }

Outcome time_monotonic(Call call) { return call.result(Value::floating(platform::monotonic_time())); }

Outcome time_sleep(Call call) {
  const double end = platform::monotonic_time() + seconds_argument(call, 1);
  while (true) {
    poll_while_waiting(call.thread());
    const double left = end - platform::monotonic_time();
    if (left <= 0) return call.result();
    platform::sleep_at_most(std::min(left, longest_wait));
  }
}

// ISO 8601 has no offsets with seconds, which local times had before there were zones.
int offset_option(const Options& options, std::int64_t time) {
  constexpr int whole_day = 24 * 3600;
  const Value offset = options["offset"];
  if (offset.is_nil()) return 0;
  if (offset.is_string() && offset.as_string()->view() == "local") return platform::local_offset_at(time) / 60 * 60;
  const std::int64_t seconds =
      offset.is_number() ? to_exact_integer(default_dialect, offset).value_or(whole_day) : whole_day;
  if (seconds <= -whole_day || seconds >= whole_day || seconds % 60 != 0) {
    options.reject("offset", "\"local\", or seconds that make whole minutes and less than a day");
  }
  return static_cast<int>(seconds);
}

Outcome time_format(Call call) {
  constexpr std::string_view out_of_range = "time outside the years 0000 to 9999";
  const double time = call.is_given(1) ? seconds_argument(call, 1) : platform::wall_time();
  call.check(std::fabs(time) < 1e12, 1, out_of_range);
  const Options options(call, 2, {"digits", "offset"});

  // A float holds a time of this century to a quarter of a microsecond, so further digits would be noise.
  const double whole = std::floor(time);
  const std::int64_t rounded = std::llround((time - whole) * 1e6);
  const std::int64_t seconds = static_cast<std::int64_t>(whole) + rounded / 1'000'000;
  const auto microseconds = static_cast<std::uint32_t>(rounded % 1'000'000);
  const int needed_digits = microseconds == 0 ? 0 : microseconds % 1000 == 0 ? 3 : 6;
  const auto digits = static_cast<int>(options.integer("digits", 0, 6).value_or(needed_digits));
  const int offset = offset_option(options, seconds);

  const auto text = format_iso8601({seconds + offset, microseconds * 1000, offset}, digits);
  call.check(text.has_value(), 1, out_of_range);
  return call.result(call.new_string(text->view()));
}

Outcome time_parse(Call call) {
  const std::optional<CivilTime> time = parse_iso8601(call.text(1));
  if (!time) return call.result(Value(), call.join({"'", call.text(1), "' is not a date or time in ISO 8601"}));
  const std::int64_t seconds = time->offset ? time->seconds - *time->offset : platform::from_local_time(time->seconds);
  if (time->nanoseconds == 0) return call.result(Value::integer(seconds));
  return call.result(Value::floating(static_cast<double>(seconds) + time->nanoseconds / 1e9));
}

constexpr auto time_functions = std::to_array<LibraryFunction>({
    {"format", time_format},
    {"monotonic", time_monotonic},
    {"now", time_now},
    {"parse", time_parse},
    {"sleep", time_sleep},
});

}  // namespace

Outcome open_time(Call call) {
  push_library(call, time_functions);
  return Outcome::results(1);
}

}  // namespace perigee::modules
