// The keys of a metatable that the VM itself looks for.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace perigee {

enum class Metamethod : std::uint8_t {
  index,
  new_index,
  call,
  length,
  equal,
  less,
  less_equal,
  concatenate,
  add,
  subtract,
  multiply,
  modulo,
  power,
  divide,
  floor_divide,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,
  negate,
  bit_not,
  gc,
  mode,
  close,
  name,
  metatable,
  to_string,
  pairs,
  ipairs,
  none,
};

inline constexpr auto metamethod_keys = std::to_array<std::string_view>({
    "__index", "__newindex", "__call",      "__len",      "__eq",    "__lt",     "__le",   "__concat",
    "__add",   "__sub",      "__mul",       "__mod",      "__pow",   "__div",    "__idiv", "__band",
    "__bor",   "__bxor",     "__shl",       "__shr",      "__unm",   "__bnot",   "__gc",   "__mode",
    "__close", "__name",     "__metatable", "__tostring", "__pairs", "__ipairs",
});

static_assert(metamethod_keys.size() == static_cast<std::size_t>(Metamethod::none));

constexpr std::uint32_t bit_of(Metamethod metamethod) { return std::uint32_t{1} << static_cast<int>(metamethod); }

}  // namespace perigee
