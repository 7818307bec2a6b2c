#include "vm/modules/time/iso8601.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>

namespace perigee::modules {
namespace {

namespace chrono = std::chrono;

constexpr int fraction_digits = 9;

chrono::sys_days start_of_year(int year) { return chrono::year(year) / chrono::January / 1; }

// The first week of a year is the one that has 4 January.
chrono::sys_days start_of_first_week(int year) {
  const chrono::sys_days fourth = start_of_year(year) + chrono::days(3);
  return fourth - (chrono::weekday(fourth) - chrono::Monday);
}

// After a fault it goes on with harmless values, and `is_valid_` keeps the verdict.
class Iso8601Reader {
 public:
  explicit Iso8601Reader(std::string_view text) : rest_(text) {}

  std::optional<CivilTime> read() {
    time_.seconds = chrono::seconds(read_date().time_since_epoch()).count();
    if (take_one_of("Tt ")) {
      read_time();
      read_offset();
    }
    return is_valid_ && rest_.empty() ? std::optional(time_) : std::nullopt;
  }

 private:
  bool take_one_of(std::string_view characters) {
    const bool is_there = !rest_.empty() && characters.find(rest_.front()) != std::string_view::npos;
    if (is_there) rest_.remove_prefix(1);
    return is_there;
  }

  [[nodiscard]] std::size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }

  int take_number(std::size_t digits, int least, int most) {
    int number = -1;
    if (digits_ahead() >= digits) {
      std::from_chars(rest_.data(), rest_.data() + digits, number);
      rest_.remove_prefix(digits);
    }
    is_valid_ &= number >= least && number <= most;
    return std::clamp(number, least, most);
  }

  chrono::sys_days read_date() {
    const int year = take_number(4, 0, 9999);
    const bool is_extended = take_one_of("-");
    const auto take_hyphen = [&] { is_valid_ &= take_one_of("-") == is_extended; };
    if (take_one_of("W")) {
      const chrono::weeks weeks(take_number(2, 1, 53) - 1);
      take_hyphen();
      const chrono::sys_days day = start_of_first_week(year) + weeks + chrono::days(take_number(1, 1, 7) - 1);
      is_valid_ &= day < start_of_first_week(year + 1);
      return day;
    }
    if (digits_ahead() == 3) {
      return start_of_year(year) + chrono::days(take_number(3, 1, chrono::year(year).is_leap() ? 366 : 365) - 1);
    }
    const int month = take_number(2, 1, 12);
    take_hyphen();
    const chrono::year_month_day day = chrono::year(year) / month / take_number(2, 1, 31);
    is_valid_ &= day.ok();
    return day;
  }

  // A leap second counts as the first of the next minute, and 24:00 as the start of the next day.
  void read_time() {
    constexpr int whole_day = 24 * 3600;
    const int hours = take_number(2, 0, 24);
    int seconds = hours * 3600;
    const bool is_extended = rest_.starts_with(':');
    const auto has_next_part = [&] { return is_extended ? take_one_of(":") : digits_ahead() > 0; };
    if (has_next_part()) {
      seconds += take_number(2, 0, 59) * 60;
      if (has_next_part()) {
        seconds += take_number(2, 0, 60);
        if (take_one_of(".,")) read_fraction();
      }
    }
    is_valid_ &= hours < 24 || (seconds == whole_day && time_.nanoseconds == 0);
    time_.seconds += seconds;
  }

  void read_fraction() {
    const std::string_view digits = rest_.substr(0, digits_ahead());
    rest_.remove_prefix(digits.size());
    is_valid_ &= !digits.empty();
    for (std::size_t index = 0; index < fraction_digits; ++index) {
      time_.nanoseconds = time_.nanoseconds * 10 + (index < digits.size() ? digits[index] - '0' : 0);
    }
  }

  void read_offset() {
    const int sign = rest_.starts_with('-') ? -1 : 1;
    if (take_one_of("Zz")) {
      time_.offset = 0;
    } else if (take_one_of("+-")) {
      const int hours = take_number(2, 0, 23);
      const int minutes = take_one_of(":") || digits_ahead() > 0 ? take_number(2, 0, 59) : 0;
      time_.offset = sign * (hours * 3600 + minutes * 60);
    }
  }

  std::string_view rest_;
  CivilTime time_;
  bool is_valid_ = true;
};

}  // namespace

std::optional<FixedText<40>> format_iso8601(const CivilTime& time, int digits) {
  const chrono::sys_seconds moment{chrono::seconds(time.seconds)};
  if (moment < start_of_year(0) || moment >= start_of_year(10000)) return std::nullopt;
  const auto midnight = chrono::floor<chrono::days>(moment);
  const chrono::year_month_day day(midnight);
  const std::int64_t seconds = (moment - midnight).count();

  FixedText<40> text;
  // The first `count` of the number's `width` digits.
  const auto write = [&](std::string_view before, std::int64_t number, int width, std::size_t count = 9) {
    const Piece padded(number + 1'000'000'000);
    text.append(before).append(padded.view().substr(10 - width, count));
  };
  write("", static_cast<int>(day.year()), 4);
  write("-", static_cast<unsigned>(day.month()), 2);
  write("-", static_cast<unsigned>(day.day()), 2);
  write("T", seconds / 3600, 2);
  write(":", seconds / 60 % 60, 2);
  write(":", seconds % 60, 2);
  if (digits > 0) write(".", time.nanoseconds, fraction_digits, digits);
  if (time.offset == 0) {
    text.append("Z");
  } else if (time.offset) {
    write(*time.offset < 0 ? "-" : "+", std::abs(*time.offset) / 3600, 2);
    write(":", std::abs(*time.offset) / 60 % 60, 2);
  }
  return text;
}

std::optional<CivilTime> parse_iso8601(std::string_view text) { return Iso8601Reader(text).read(); }

}  // namespace perigee::modules
