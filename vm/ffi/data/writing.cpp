#include "vm/ffi/data/writing.h"
#include "vm/object/byte_buffer.h"

#include <cstring>

#include "vm/ffi/data/callbacks.h"
#include "vm/ffi/data/initializers.h"
#include "vm/ffi/types/compatibility.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

Number number_of_lua(Value number) {
  return number.is_integer() ? Number::integer(number.bits) : Number::floating(number.as_float());
}

// These return false where there is no such conversion.

bool write_number(Place to, Number number) {
  const CType& type = *to.type;
  if (is_convertible_number(type)) {
    store_number(type, to.address, number);
  } else if (type.is(Kind::complex)) {
    store_number(*type.target, to.address, number);
    store_number(*type.target, to.address + type.target->size, Number::integer(0));
  } else if (type.is(Kind::vector) && is_convertible_number(*type.target)) {
    for (std::size_t lane = 0; lane < type.length; ++lane)
      store_number(*type.target, to.address + lane * type.target->size, number);
  } else {
    return false;
  }
  return true;
}

bool holds_address(const CType& type) { return type.is(Kind::pointer) || type.is(Kind::reference); }

bool write_integer_as_address(Place to, Number number, WriteRules rules) {
  if (!rules.is_cast || !holds_address(*to.type)) return false;
  store_number(*to.type, to.address, number);
  return true;
}

// `target` is the type of what lies at the address.
bool write_address(Place to, const CType& target, const void* address, WriteRules rules) {
  const CType& type = *to.type;
  const bool is_allowed = holds_address(type) ? rules.is_cast || may_point_to(*type.target, target)
                                              : rules.is_cast && type.is_integral() && !type.is(Kind::boolean) &&
                                                    is_convertible_number(type);
  if (is_allowed) store_number(type, to.address, Number::integer(reinterpret_cast<std::uintptr_t>(address), true));
  return is_allowed;
}

bool write_copy(Place to, Place from) {
  std::memmove(to.address, from.address, to.type->size);
  return true;
}

bool write_complex(Place to, Place from) {
  const CType& part = *from.type->target;
  const Number imaginary = load_number(part, from.address + part.size);
  if (!write_number(to, load_number(part, from.address))) return false;
  if (to.type->is(Kind::complex)) store_number(*to.type->target, to.address + to.type->target->size, imaginary);
  return true;
}

bool write_cdata(Place to, Place from, WriteRules rules) {
  const CType& type = *to.type;
  const CType& source = *from.type;
  if (from.address == nullptr && !holds_address(type)) reject({"attempt to read through a null reference"});
  switch (source.kind) {
    case Kind::pointer:
      return from.address != nullptr && write_address(to, *source.target, from.pointer_value(), rules);
    case Kind::function: return write_address(to, source, from.address, rules);
    case Kind::record:
      if (type.is(Kind::record)) return type.plain == source.plain && type.has_size() && write_copy(to, from);
      return holds_address(type) && write_address(to, source, from.address, rules);
    case Kind::array:
      if (!type.is(Kind::array)) return write_address(to, *source.target, from.address, rules);
      return type.has_size() && may_point_to(type, source) && write_copy(to, from);
    default: break;
  }
  if (from.address == nullptr) return false;
  if (source.is(Kind::complex)) return write_complex(to, from);
  // Vectors and integers of more than 64 bits are only copied.
  if (!is_convertible_number(source))
    return type.kind == source.kind && type.has_size() && type.size == source.size && write_copy(to, from);
  const Number number = load_number(source, from.address);
  if (source.is(Kind::boolean)) return type.is_number() && write_number(to, number);
  return write_number(to, number) || (source.is_integral() && write_integer_as_address(to, number, rules));
}

bool write_string(Context& context, Place to, String* string, WriteRules rules) {
  if (to.type->is(Kind::enumeration)) {
    const Member* constant = to.type->definition->find(string->view());
    return constant != nullptr && write_number(to, Number::integer(static_cast<std::uint64_t>(constant->value)));
  }
  if (!is_byte_array(*to.type))
    return write_address(to, *context.text_type.target, c_string(context.state, string), rules);
  fill_from_text(to, string->view(), rules);
  return true;
}

// What nil and a userdata stand for.
const void* untyped_address(const Context& context, Value value) {
  if (const void* stream = context.stream_of(context.state, value)) return stream;
  if (const ByteBuffer* buffer = as_byte_buffer(value)) return buffer->read;
  if (value.is_userdata()) return value.as_userdata()->data();
  return value.is_light_userdata() ? value.as_pointer() : nullptr;
}

bool try_write(Context& context, Place to, Value value, WriteRules rules) {
  const CType& type = *to.type;
  if (value.is_number())
    return write_number(to, number_of_lua(value)) || write_integer_as_address(to, number_of_lua(value), rules);
  if (Userdata* cdata = as_cdata(value)) {
    const Place own = payload_of(context, *cdata);
    // A reference initializes another, and is not followed.
    if (type.is(Kind::reference) && own.type->is(Kind::reference) && may_point_to(*type.target, *own.type->target))
      return write_copy(to, own);
    return own.type != &context.ctype_type && write_cdata(to, own.dereferenced(), rules);
  }
  if (value.is_string()) return write_string(context, to, value.as_string(), rules);
  if (value.is_boolean()) return type.is_number() && write_number(to, Number::integer(value.is_truthy() ? 1 : 0));
  if (value.is_table()) return fill_from_table(context, to, *value.as_table(), rules);
  if (value.is_function()) {
    return type.is_function_pointer() &&
           write_address(to, *type.target, make_callback(context, *type.target, value, rules.shares_callbacks), rules);
  }
  return !value.is_thread() && write_address(to, *context.address_type.target, untyped_address(context, value), rules);
}

}  // namespace

void write(Context& context, Place place, Value value, WriteRules rules) {
  if (!try_write(context, place, value, rules))
    reject({"cannot convert '", describe_type(context, value), "' to '", name_of(*place.type), "'"});
}

void write_bit_field(Context& context, const Member& field, std::byte* record, Value value) {
  std::uint64_t bits = 0;
  write(context, {field.type, reinterpret_cast<std::byte*>(&bits)}, value);
  store_bit_field(field, record, bits);
}

std::int64_t to_c_integer(Context& context, Value value) {
  std::int64_t integer = 0;
  write(context, {&context.int64_type, reinterpret_cast<std::byte*>(&integer)}, value);
  return integer;
}

std::byte* to_c_pointer(Context& context, const CType& type, Value value) {
  std::byte* pointer = nullptr;
  write(context, {&type, reinterpret_cast<std::byte*>(&pointer)}, value);
  return pointer;
}

std::optional<Number> as_c_number(const Context& context, Value value) {
  if (value.is_number()) return number_of_lua(value);
  const std::optional<Place> place = place_of(context, value);
  if (!place || place->address == nullptr || !is_convertible_number(*place->type)) return std::nullopt;
  return load_number(*place->type, place->address);
}

}  // namespace perigee::ffi
