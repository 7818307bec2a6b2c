#include "vm/ffi/parser/scope.h"

#include <cstddef>
#include <type_traits>

#include "vm/ffi/types/processor.h"

namespace perigee::ffi {

Scope::Scope(TypeTable& table)
    : types(table), symbols_(Counted<Symbol>(table.memory())), tags_(Counted<Symbol>(table.memory())) {
  const auto name_type = [this](std::string_view name, const CType& type) {
    declare(name, {Symbol::Role::type_name, &type});
  };
  const auto name_integers = [&](std::string_view signed_name, std::string_view unsigned_name, std::uint32_t size) {
    name_type(signed_name, types.integer(size, false));
    name_type(unsigned_name, types.integer(size, true));
  };
  name_integers("int8_t", "uint8_t", 1);
  name_integers("int16_t", "uint16_t", 2);
  name_integers("int32_t", "uint32_t", 4);
  name_integers("int64_t", "uint64_t", 8);
  name_integers("__int128_t", "__uint128_t", 16);
  name_integers("intptr_t", "uintptr_t", sizeof(void*));
  name_integers("ssize_t", "size_t", sizeof(std::size_t));
  name_type("ptrdiff_t", types.integer(sizeof(std::ptrdiff_t), false));
  name_type("wchar_t", types.integer(sizeof(wchar_t), std::is_unsigned_v<wchar_t>));

  // These are keywords to GCC, and glibc's headers use them. On x86-64 the widest is a format that nothing here reads.
  const CType& long_double = types.floating(sizeof(long double));
  name_type("_Float32", types.floating(4));
  name_type("_Float32x", types.floating(8));
  name_type("_Float64", types.floating(8));
  name_type("_Float64x", long_double);
  name_type("_Float128", processor == Processor::arm64 ? long_double : types.declare(Kind::record, false, "_Float128"));

  const CType& address = types.pointer_to(types.void_type());
  name_type("va_list", address);
  name_type("__builtin_va_list", address);
  name_type("__gnuc_va_list", address);
}

const Symbol* Scope::find(std::string_view name) const {
  const auto found = symbols_.find(name);
  return found != symbols_.end() ? &found->second : nullptr;
}

const CType* Scope::find_tag(std::string_view tag) const {
  const auto found = tags_.find(tag);
  return found != tags_.end() ? found->second : nullptr;
}

void Scope::declare(std::string_view name, Symbol symbol) {
  if (symbols_.contains(name)) return;
  name = types.keep(name);
  symbol.link_name = symbol.link_name.empty() ? name : types.keep(symbol.link_name);
  symbols_.emplace(name, symbol);
}

void Scope::declare_tag(const CType& type) { tags_.emplace(type.definition->tag, &type); }

}  // namespace perigee::ffi
