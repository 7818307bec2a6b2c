// The names that a state's declarations have introduced. C has one namespace for tags, and one for all the rest.
#pragma once

#include <cstdint>
#include <string_view>

#include "vm/ffi/types/counted_containers.h"
#include "vm/ffi/types/type_table.h"

namespace perigee::ffi {

struct Symbol {
  enum class Role : std::uint8_t { type_name, constant, external };

  Role role;
  const CType* type;
  std::int64_t value = 0;           // of a constant
  std::string_view link_name = {};  // of a function or variable; a zero byte follows it
};

class Scope {
 public:
  // It starts with the types of <stddef.h> and <stdint.h>.
  explicit Scope(TypeTable& table);

  // Null if there is none.
  [[nodiscard]] const Symbol* find(std::string_view name) const;
  [[nodiscard]] const CType* find_tag(std::string_view tag) const;

  // The first declaration of a name stays, so that two libraries may both declare what they share.
  void declare(std::string_view name, Symbol symbol);
  void declare_tag(const CType& type);

  TypeTable& types;

 private:
  CountedMap<std::string_view, Symbol> symbols_;
  CountedMap<std::string_view, const CType*> tags_;
};

}  // namespace perigee::ffi
