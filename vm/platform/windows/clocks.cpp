#include "vm/platform/system/clocks.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "vm/platform/c_runtime.h"
#include "vm/platform/windows/file_times.h"

namespace perigee::platform {
namespace {

constexpr std::int64_t seconds_in_day = std::int64_t{24} * 60 * 60;

}  // namespace

double wall_time() {
  FILETIME now{};
  GetSystemTimePreciseAsFileTime(&now);
  return seconds_of(now);
}

double monotonic_time() {
  LARGE_INTEGER count{};
  LARGE_INTEGER frequency{};
  QueryPerformanceCounter(&count);
  QueryPerformanceFrequency(&frequency);
  return static_cast<double>(count.QuadPart) / static_cast<double>(frequency.QuadPart);
}

void sleep_at_most(double seconds) { SleepEx(static_cast<DWORD>(std::min(std::ceil(seconds * 1e3), 1e9)), TRUE); }

// The C library knows only the years from 1970 to 3000. The others get the offset of the nearest of those.
int local_offset_at(std::int64_t time) {
  constexpr std::int64_t start_of_3000 = 32'503'680'000;
  _tzset();  // the program may have set TZ
  const std::time_t moment = std::clamp(time, seconds_in_day, start_of_3000);
  std::tm fields{};
  return split_time(moment, false, fields) ? static_cast<int>(_mkgmtime(&fields) - moment) : 0;
}

// Where the clocks are changed, the offset from before the change decides.
std::int64_t from_local_time(std::int64_t time) {
  const int before = local_offset_at(time - seconds_in_day);
  const int after = local_offset_at(time + seconds_in_day);
  const bool is_after = local_offset_at(time - before) != before && local_offset_at(time - after) == after;
  return time - (is_after ? after : before);
}

}  // namespace perigee::platform
