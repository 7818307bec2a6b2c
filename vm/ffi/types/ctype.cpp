#include "vm/ffi/types/ctype.h"

#include <algorithm>

namespace perigee::ffi {

const Member* Definition::find(std::string_view name) const {
  const auto found = std::ranges::lower_bound(members, name, comes_before, &Member::name);
  return found != members.end() && found->name == name ? &*found : nullptr;
}

bool CType::is_assignable() const {
  if (is_const()) return false;
  if (kind == Kind::array) return target->is_assignable();
  return kind != Kind::record || !definition->has_const_field;
}

std::uint32_t CType::size_with_length(std::int64_t count) const {
  if (count < 0 || count > largest_size) return unknown_size;
  const CType& array = kind == Kind::array ? *this : *definition->fields.back().type;
  const std::uint64_t total = (kind == Kind::array ? 0 : size) + static_cast<std::uint64_t>(count) * array.target->size;
  return total <= largest_size ? static_cast<std::uint32_t>(total) : unknown_size;
}

}  // namespace perigee::ffi
