#include "vm/platform/system/clocks.h"

#include <cmath>
#include <ctime>

namespace perigee::platform {
namespace {

double read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace

double wall_time() { return read_clock(CLOCK_REALTIME); }

double monotonic_time() { return read_clock(CLOCK_MONOTONIC); }

void sleep_at_most(double seconds) {
  const auto nanoseconds = static_cast<std::int64_t>(std::ceil(seconds * 1e9));
  const timespec length{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
  nanosleep(&length, nullptr);
}

int local_offset_at(std::int64_t time) {
  tzset();  // the program may have set TZ
  const std::time_t moment = time;
  std::tm fields{};
  localtime_r(&moment, &fields);
  return static_cast<int>(fields.tm_gmtoff);
}

std::int64_t from_local_time(std::int64_t time) {
  const std::time_t moment = time;
  std::tm fields{};
  gmtime_r(&moment, &fields);
  fields.tm_isdst = -1;
  return std::mktime(&fields);
}

}  // namespace perigee::platform
