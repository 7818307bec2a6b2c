#include "vm/stdlib/os/calendar.h"

#include <algorithm>
#include <array>
#include <climits>
#include <ctime>
#include <optional>
#include <string>

#include "vm/object/text_buffer.h"
#include "vm/platform/c_runtime.h"
#include "vm/platform/conventions.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/os.h"

namespace perigee {
namespace {

// A field of a date table is its member of std::tm, plus `offset`.
struct DateField {
  std::string_view name;
  int std::tm::* member;
  int offset = 0;
  std::optional<int> fallback = std::nullopt;
};

constexpr auto given_fields = std::to_array<DateField>({
    {"year", &std::tm::tm_year, 1900},
    {"month", &std::tm::tm_mon, 1},
    {"day", &std::tm::tm_mday},
    {"hour", &std::tm::tm_hour, 0, 12},
    {"min", &std::tm::tm_min, 0, 0},
    {"sec", &std::tm::tm_sec, 0, 0},
});

constexpr auto derived_fields = std::to_array<DateField>({
    {"yday", &std::tm::tm_yday, 1},
    {"wday", &std::tm::tm_wday, 1},
});

void store_date(Thread& thread, Table* table, const std::tm& date) {
  const auto store = [&](const DateField& field) {
    set_field(thread, table, field.name, Value::integer(std::int64_t{date.*field.member} + field.offset));
  };
  std::ranges::for_each(given_fields, store);
  std::ranges::for_each(derived_fields, store);
  if (date.tm_isdst >= 0) set_field(thread, table, "isdst", Value::boolean(date.tm_isdst != 0));
}

int fetch_date_field(Call call, Table* table, const DateField& field) {
  const auto reject = [&](std::string_view problem) { call.error({"field '", field.name, "' ", problem}); };
  const Value value = get_field(call.thread(), table, field.name);
  const Dialect& dialect = call.state().dialect;
  const std::optional<std::int64_t> number = to_integer(dialect, value);
  if (value.is_nil() || (!number && !rule::checks_date_fields(dialect))) {
    if (!field.fallback) reject("missing in date table");
    return *field.fallback;
  }
  if (!number) reject("is not an integer");
  if (!rule::checks_date_fields(dialect)) return static_cast<int>(narrowed(call.state(), *number) - field.offset);
  const bool fits = rule::takes_any_int_in_dates(dialect) ? *number >= std::int64_t{INT_MIN} + field.offset &&
                                                                *number <= std::int64_t{INT_MAX} + field.offset
                                                          : *number >= -(INT_MAX / 2) && *number <= INT_MAX / 2;
  if (!fits) reject("is out-of-bound");
  return static_cast<int>(*number - field.offset);
}

// How many bytes of `text`, which follows a '%', make a conversion of the system's strftime; 0 if it starts with none.
std::size_t conversion_size(std::string_view text) {
  const auto has_at = [&](std::size_t position, std::string_view letters) {
    return position < text.size() && letters.find(text[position]) != std::string_view::npos;
  };
  if (platform::is_windows && text.starts_with('#')) return has_at(1, "cxdHIjmMSUwWyY") ? 2 : 0;
  if (platform::is_windows) return has_at(0, "aAbBcdHIjmMpSUwWxXyYzZ%") ? 1 : 0;
  if (text.starts_with('E')) return has_at(1, "cCxXyY") ? 2 : 0;
  if (text.starts_with('O')) return has_at(1, "deHImMSuUVwWy") ? 2 : 0;
  return has_at(0, "aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%") ? 1 : 0;
}

String* format_date(Call call, std::string_view format, const std::tm& date) {
  constexpr std::size_t longest_expansion = 250;
  TextBuffer text(call.state());
  for (std::size_t percent = format.find('%'); percent != std::string_view::npos; percent = format.find('%')) {
    text.append(format.substr(0, percent));
    format.remove_prefix(percent);
    std::size_t size = std::min<std::size_t>(format.size(), 2);
    if (rule::checks_date_format(call.state().dialect)) {
      size = 1 + conversion_size(format.substr(1));
      if (size == 1) call.argument_error(1, {"invalid conversion specifier '", before_zero(format), "'"});
    }
    std::array<char, 8> conversion{};
    if (rule::date_takes_flags(call.state().dialect))
      size =
          std::min(std::min(format.find_first_not_of("_-^#EO0123456789", 1), conversion.size() - 2) + 1, format.size());
    format.copy(conversion.data(), size);
    text.commit(std::strftime(text.prepare(longest_expansion), longest_expansion, conversion.data(), &date));
    format.remove_prefix(size);
  }
  text.append(format);
  return text.to_string();
}

Outcome reject_result(Call call, std::string_view kind) {
  if (rule::unrepresentable_time_is_nil(call.state().dialect)) return call.result(Value());
  call.error({kind, " result cannot be represented in this installation"});
}

}  // namespace

Outcome os_clock(Call call) { return call.result(Value::floating(static_cast<double>(std::clock()) / CLOCKS_PER_SEC)); }

Outcome os_date(Call call) {
  std::string_view format = call.text_or(1, "%c");
  if (rule::date_format_ends_at_zero(call.state().dialect)) format = before_zero(format);
  const std::time_t time = call.is_given(2) ? call.integer(2) : std::time(nullptr);
  const bool is_universal = format.starts_with('!');
  if (is_universal) format.remove_prefix(1);
  std::tm date{};
  if (!platform::split_time(time, is_universal, date)) {
    return reject_result(call, rule::date_result_noun(call.state().dialect));
  }
  if (before_zero(format) != "*t") return call.result(format_date(call, format, date));
  Table* table = new_table(call.state(), 0, given_fields.size() + derived_fields.size() + 1);
  call.push(table);
  store_date(call.thread(), table, date);
  return Outcome::results(1);
}

Outcome os_difftime(Call call) {
  const std::time_t later = call.integer(1);
  const std::time_t earlier =
      rule::difftime_has_default(call.state().dialect) ? call.integer_or(2, 0) : call.integer(2);
  return call.result(Value::floating(std::difftime(later, earlier)));
}

Outcome os_time(Call call) {
  if (!call.is_given(1)) return call.result(Value::integer(std::time(nullptr)));
  Table* table = call.table(1);
  std::tm date{};
  const bool starts_with_year = rule::reads_dates_from_year(call.state().dialect);
  for (std::size_t turn = 0; turn < given_fields.size(); ++turn) {
    const DateField& field = given_fields[starts_with_year ? turn : given_fields.size() - 1 - turn];
    date.*field.member = fetch_date_field(call, table, field);
  }
  const Value is_summer = get_field(call.thread(), table, "isdst");
  date.tm_isdst = is_summer.is_nil() ? -1 : static_cast<int>(is_summer.is_truthy());
  const std::time_t time = std::mktime(&date);
  if (rule::normalizes_date_table(call.state().dialect)) store_date(call.thread(), table, date);
  if (time == -1) return reject_result(call, "time");
  return call.result(number_from(call.state().dialect, std::int64_t{time}));
}

}  // namespace perigee
