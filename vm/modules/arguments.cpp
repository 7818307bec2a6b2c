#include "vm/modules/arguments.h"

#include <algorithm>
#include <cmath>

#include "vm/platform/paths.h"
#include "vm/platform/system/failure.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {

std::string_view without_zero(Call call, int index, std::string_view text, std::string_view what) {
  if (text.find('\0') != std::string_view::npos) call.argument_error(index, {what, " contains a zero byte"});
  return text;
}

std::string bounded_path(std::string_view path) {
  constexpr std::size_t longest_path = 32768;
  constexpr std::size_t shown = 60;
  if (path.size() > longest_path) platform::fail(std::string(path.substr(0, shown)) + "...", ENAMETOOLONG);
  return platform::with_slashes(std::string(path));
}

std::string path_argument(Call call, int index) {
  return bounded_path(without_zero(call, index, call.text(index), "path"));
}

double seconds_argument(Call call, int index) {
  const double seconds = call.number(index);
  call.check(!std::isnan(seconds), index, "seconds expected, got NaN");
  return seconds;
}

Options::Options(Call call, int index, std::initializer_list<std::string_view> names, std::int64_t list_size)
    : call_(call), index_(index), table_(call.is_given(index) ? call.table(index) : nullptr) {
  KeyValue entry;
  for (std::size_t position = 0; table_ != nullptr && table_->next(position, entry);) {
    if (entry.key.is_string()) {
      const std::string_view name = entry.key.as_string()->view();
      if (std::ranges::find(names, name) == names.end()) call.argument_error(index, {"unknown option '", name, "'"});
    } else if (!entry.key.is_integer() || entry.key.as_integer() < 1 || list_size == 0) {
      call.argument_error(index, {"the name of an option expected, got ", type_name(entry.key.type())});
    } else if (entry.key.as_integer() > list_size) {
      call.argument_error(index, {"item ", list_size + 1, " is nil"});
    }
  }
}

Value Options::operator[](std::string_view name) const {
  return table_ != nullptr ? get_named(call_.state(), table_, name) : Value();
}

Value Options::of_type(std::string_view name, Type type) const {
  const Value value = (*this)[name];
  if (!value.is_nil() && value.type() != type) reject(name, FixedText<16>().append("a ").append(type_name(type)));
  return value;
}

std::optional<std::int64_t> Options::integer(std::string_view name, std::int64_t least, std::int64_t most) const {
  const Value value = (*this)[name];
  if (value.is_nil()) return std::nullopt;
  const std::optional<std::int64_t> number = to_exact_integer(call_.state().dialect, value);
  if (!number || *number < least || *number > most) {
    reject(name, FixedText<64>().append("an integer from ").append_number(least).append(" to ").append_number(most));
  }
  return number;
}

void Options::reject(std::string_view name, Piece expected) const {
  call_.argument_error(index_, {"option '", name, "' must be ", expected});
}

}  // namespace perigee::modules
