// How the dialects differ in their os libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// os.execute returns the number that C's `system` does.
inline constexpr Flag execute_gives_raw_status{yes, no, no, no, no, yes};

// os.exit takes a boolean for a status, and can close the state.
inline constexpr Flag exit_takes_options{no, yes, yes, yes, yes, yes};

// The message of os.rename starts with the old name.
inline constexpr Flag rename_failure_names_file{yes, no, no, no, no, yes};

// The second argument of os.difftime is optional.
inline constexpr Flag difftime_has_default{yes, yes, no, no, no, yes};

// os.date takes only the conversions of C99. Otherwise it hands strftime any one byte after a '%'.
inline constexpr Flag checks_date_format{no, yes, yes, yes, yes, no};

// The format of os.date ends at its first zero byte.
inline constexpr Flag date_format_ends_at_zero{yes, yes, no, no, no, yes};

// os.date and os.time return nil for a time that they cannot represent, and raise no error.
inline constexpr Flag unrepresentable_time_is_nil{yes, yes, no, no, no, yes};

// What os.date calls such a result where it raises one.
inline constexpr Rule<std::string_view> date_result_noun{"time", "time", "time", "date", "date", "time"};

// os.time refuses a field that is no integer or too large. Otherwise it truncates a number, and ignores other values.
inline constexpr Flag checks_date_fields{no, no, yes, yes, yes, no};

// os.time stores the normalized date in its table.
inline constexpr Flag normalizes_date_table{no, no, yes, yes, yes, no};

// os.time reads a date's fields from the year down, and not from the second up.
inline constexpr Flag reads_dates_from_year{no, no, no, yes, yes, no};

// Those fields may have the whole range of a C int, and not only half of it.
inline constexpr Flag takes_any_int_in_dates{no, no, no, yes, yes, no};

}  // namespace perigee::rule
