#include "vm/ffi/data/reading.h"

#include <cstring>

#include "vm/ffi/types/rejection.h"
#include "vm/object/safe_integers.h"

namespace perigee::ffi {
namespace {

Value lua_integer(Context& context, const CType& type, std::uint64_t bits) {
  if (type.is(Kind::boolean)) return Value::boolean(bits != 0);
  if (type.size == 8 && !context.flavor.has_integers) return new_word_cdata(context, *type.plain, bits);
  return Value::integer(static_cast<std::int64_t>(bits));
}

Value boxed_copy(Context& context, Place place) {
  Userdata* copy = new_cdata(context, *place.type->plain, place.type->size);
  std::memcpy(payload_of(context, *copy).address, place.address, place.type->size);
  return copy;
}

}  // namespace

Value read(Context& context, Place place) {
  const CType& type = *place.type;
  if (type.is_aggregate())
    return new_word_cdata(context, context.types.reference_to(type), reinterpret_cast<std::uintptr_t>(place.address));
  if (type.is(Kind::function)) return new_word_cdata(context, type, reinterpret_cast<std::uintptr_t>(place.address));
  if (!type.has_size()) reject({bad_size_message});
  if (place.address == nullptr) reject({"attempt to read through a null reference"});
  if (type.is(Kind::reference)) return read(context, place.dereferenced());
  if (type.is(Kind::pointer)) return lua_pointer(context, *type.plain, load_number(type, place.address).bits);
  if (!is_convertible_number(type) || (type.is(Kind::enumeration) && context.flavor.has_mixed_equality))
    return boxed_copy(context, place);
  const Number number = load_number(type, place.address);
  return type.is(Kind::floating) ? Value::floating(number.to<double>()) : lua_integer(context, type, number.bits);
}

Value read_copy(Context& context, Place place) {
  return place.type->is(Kind::record) ? boxed_copy(context, place) : read(context, place);
}

Value read_bit_field(Context& context, const Member& field, const std::byte* record) {
  const Number number = load_bit_field(field, record);
  const bool is_narrow = field.bit_count <= 32 && !field.type->is(Kind::boolean);
  return is_narrow ? lua_number(context, number) : lua_integer(context, *field.type, number.bits);
}

Value lua_number(const Context& context, Number number) {
  const auto integer = static_cast<std::int64_t>(number.bits);
  const bool is_int64 =
      number.form == Number::Form::signed_integer || (number.form == Number::Form::unsigned_integer && integer >= 0);
  if (is_int64 && (context.flavor.has_integers || is_safe_integer(integer))) return Value::integer(integer);
  return Value::floating(number.to<double>());
}

Value lua_pointer(Context& context, const CType& type, std::uint64_t address) {
  if (address == 0 && !context.flavor.has_mixed_equality) return {};
  return new_word_cdata(context, type, extend(address, type.size * 8, true));
}

Value lua_constant(Context& context, const CType& type, std::int64_t value) {
  return lua_integer(context, type, static_cast<std::uint64_t>(value));
}

Value number_in(const Context& context, Value cdata) {
  if (const CType* type = as_ctype(context, cdata)) return Value::integer(type->id);
  const std::optional<Place> place = place_of(context, cdata);
  if (!place || place->address == nullptr) return {};
  const CType& type = place->type->is(Kind::complex) ? *place->type->target : *place->type;
  return is_convertible_number(type) ? lua_number(context, load_number(type, place->address)) : Value();
}

}  // namespace perigee::ffi
