// The kinds of argument that the modules share.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "vm/runtime/call.h"

namespace perigee::modules {

// Raises "bad argument" if `text` has a zero byte, where the system would cut it short.
std::string_view without_zero(Call call, int index, std::string_view text, std::string_view what);

// A copy does not count against the memory limit, so this throws SystemError for a path that no system would take.
std::string bounded_path(std::string_view path);
std::string path_argument(Call call, int index);

// Not NaN.
double seconds_argument(Call call, int index);

// A table of options, or nil. An unknown key is an error, since a misspelt option would otherwise do nothing.
class Options {
 public:
  // The keys from 1 to `list_size` are allowed too.
  Options(Call call, int index, std::initializer_list<std::string_view> names, std::int64_t list_size = 0);

  [[nodiscard]] Value operator[](std::string_view name) const;
  // Nil, or of that type.
  [[nodiscard]] Value of_type(std::string_view name, Type type) const;
  [[nodiscard]] bool flag(std::string_view name) const { return of_type(name, Type::boolean).is_truthy(); }
  [[nodiscard]] std::optional<std::int64_t> integer(std::string_view name, std::int64_t least, std::int64_t most) const;

  [[noreturn]] void reject(std::string_view name, Piece expected) const;

 private:
  Call call_;
  int index_;
  const Table* table_;
};

}  // namespace perigee::modules
