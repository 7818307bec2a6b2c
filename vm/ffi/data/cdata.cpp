#include "vm/ffi/data/cdata.h"

#include <cstring>

#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"

namespace perigee::ffi {
namespace {

// What a payload may have to be moved by.
std::uint32_t alignment_slack(const CType& type) {
  return type.alignment > alignof(Userdata) ? type.alignment - alignof(Userdata) : 0;
}

// The metatable has a __gc, but few objects need it, so this does not go through set_metatable.
Userdata* allocate_cdata(Context& context, const CType& type, std::size_t size) {
  auto* cdata = context.state.make<Userdata>(sizeof(Userdata) + size, size, 0);
  cdata->c_type = type.id;
  cdata->metatable = &context.table(OwnTable::cdata_metatable);
  return cdata;
}

}  // namespace

std::optional<Place> place_of(const Context& context, Value value) {
  Userdata* cdata = as_cdata(value);
  if (cdata == nullptr || cdata->c_type == context.ctype_type.id) return std::nullopt;
  return payload_of(context, *cdata).dereferenced();
}

const CType* type_in(const Context& context, Value value) {
  if (const CType* type = as_ctype(context, value)) return type;
  const Userdata* cdata = as_cdata(value);
  return cdata != nullptr ? &context.types[cdata->c_type] : nullptr;
}

TypeName describe_type(const Context& context, Value value) {
  if (const CType* type = as_ctype(context, value))
    return TypeName().append("ctype<").append(name_of(*type).view()).append(">");
  const CType* type = type_in(context, value);
  return type != nullptr ? name_of(type->dereferenced()) : TypeName().append(type_name(value.type()));
}

Userdata* new_word_cdata(Context& context, const CType& type, std::uint64_t word) {
  Userdata* cdata = allocate_cdata(context, type, 0);
  cdata->c_word = word;
  return cdata;
}

Userdata* new_cdata(Context& context, const CType& type, std::uint32_t size) {
  if (is_held_in_word(type)) return new_word_cdata(context, type, 0);
  Userdata* cdata = allocate_cdata(context, type, std::size_t{size} + alignment_slack(type));
  std::memset(cdata->data(), 0, cdata->size);
  cdata->c_word = round_up(reinterpret_cast<std::uintptr_t>(cdata->data()), type.alignment);
  return cdata;
}

Value ctype_object(Context& context, const CType& type) {
  Table& known = context.table(OwnTable::type_objects);
  Value object = known.get_integer(type.id);
  if (object.is_nil()) {
    object = new_word_cdata(context, context.ctype_type, type.id);
    known.set_integer(context.state, type.id, object);
  }
  return object;
}

std::uint32_t own_size(const Context& context, const Userdata& cdata) {
  return static_cast<std::uint32_t>(cdata.size - alignment_slack(context.types[cdata.c_type]));
}

void enable_finalizer(Context& context, Userdata& cdata) {
  if (cdata.has_finalizer) return;
  set_metatable(context.state, &cdata, &context.table(OwnTable::cdata_metatable));
  // It mostly frees memory or a descriptor that the collector cannot see.
  context.state.collector.count_foreign_finalizer();
}

}  // namespace perigee::ffi
