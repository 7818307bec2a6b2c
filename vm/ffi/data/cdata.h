// C values as Lua holds them.
//
// A cdata is a userdata whose `c_type` is not 0, so one comparison of that field proves both that it is a cdata and
// which type it has. It has no user values. Its `c_word` is
// - the value itself, zero-extended, for a number, pointer or other scalar of up to 8 bytes. That cdata is 32 bytes;
// - the value's address, for all else. An array or struct follows the header at once, unless it needs more than 16
//   bytes of alignment.
// So `c_word` is the base address of whatever can be indexed or called, and it never changes but by `callback:free()`.
//
// The object that stands for a type is a cdata too: its `c_type` is Context::ctype_type, and its `c_word` the type's
// id.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "vm/ffi/data/context.h"
#include "vm/ffi/types/scalars.h"
#include "vm/ffi/types/type_names.h"
#include "vm/object/userdata.h"

namespace perigee::ffi {

// Null for other values.
inline Userdata* as_cdata(Value value) {
  return value.is_userdata() && value.as_userdata()->c_type != 0 ? value.as_userdata() : nullptr;
}

inline bool is_held_in_word(const CType& type) { return type.size <= sizeof(std::uint64_t) && !type.is_aggregate(); }

// A C object, wherever it lies.
struct Place {
  [[nodiscard]] std::byte* pointer_value() const {
    return reinterpret_cast<std::byte*>(load_number(*type, address).bits);
  }
  // For a reference, what it refers to.
  [[nodiscard]] Place dereferenced() const {
    return type->is(Kind::reference) ? Place{type->target, pointer_value()} : *this;
  }

  const CType* type;
  std::byte* address;
};

// The cdata's own value, which may be a reference.
inline Place payload_of(const Context& context, Userdata& cdata) {
  const CType& type = context.types[cdata.c_type];
  void* address = is_held_in_word(type) ? &cdata.c_word : reinterpret_cast<void*>(cdata.c_word);
  return {&type, static_cast<std::byte*>(address)};
}

// Null unless the value stands for a type.
inline const CType* as_ctype(const Context& context, Value value) {
  const Userdata* cdata = as_cdata(value);
  if (cdata == nullptr || cdata->c_type != context.ctype_type.id) return nullptr;
  return &context.types[static_cast<TypeId>(cdata->c_word)];
}

// The object that a cdata holds or refers to. Nothing for a ctype and for other values.
std::optional<Place> place_of(const Context& context, Value value);

// The type of a cdata, or the one that a ctype stands for. Null for other values.
const CType* type_in(const Context& context, Value value);

// For messages: the name of that type, or else of the Lua type.
TypeName describe_type(const Context& context, Value value);

// Filled with zeros. `size` is the type's, or that of this object if the type is_variable.
Userdata* new_cdata(Context& context, const CType& type, std::uint32_t size);
// With that `c_word`, and nothing else.
Userdata* new_word_cdata(Context& context, const CType& type, std::uint64_t word);
// There is one for each type.
Value ctype_object(Context& context, const CType& type);

// The size of an array or struct that the cdata itself holds.
std::uint32_t own_size(const Context& context, const Userdata& cdata);

// Has the cdata's finalizer called when it dies: the one in OwnTable::finalizers, or else its type's __gc.
void enable_finalizer(Context& context, Userdata& cdata);

}  // namespace perigee::ffi
