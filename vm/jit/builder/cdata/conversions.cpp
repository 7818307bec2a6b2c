#include "vm/jit/builder/cdata/conversions.h"

#include <bit>

#include "vm/ffi/types/compatibility.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/code/cdata_helpers.h"
#include "vm/jit/ir/members.h"
#include "vm/object/safe_integers.h"

namespace perigee::jit::cdata {
namespace {

CDataPart whole_of(const CType& scalar) { return {0, static_cast<Width>(scalar.size)}; }

// Calls `visit` with the parts that have bits of the field, and how far each part is from the first in bits. No other
// byte is touched, as the field may end its object.
template <typename Visit>
void for_each_part_of(const Operation& operation, const ffi::Member& field, Visit visit) {
  const unsigned skipped = field.first_bit / CHAR_BIT;
  const unsigned size = (field.first_bit % CHAR_BIT + field.bit_count + CHAR_BIT - 1) / CHAR_BIT;
  if (size > sizeof(std::uint64_t) || !is_plain_number(*field.type)) operation.decline();
  for (unsigned done = 0; done < size; done += std::bit_floor(size - done))
    visit(CDataPart{static_cast<std::uint16_t>(skipped + done), static_cast<Width>(std::bit_floor(size - done))},
          done * CHAR_BIT);
}

std::uint64_t ones_of(const ffi::Member& field) { return ~std::uint64_t{0} >> (64 - field.bit_count); }

// `target` is the type of what lies at an address.
bool takes_address(const CType& type, const CType& target, Conversion how) {
  if (type.is(Kind::pointer)) return how == Conversion::cast || ffi::may_point_to(*type.target, target);
  return how == Conversion::cast && type.is_integral() && !type.is(Kind::boolean);
}

Node* text_of(Builder& b, const Operand& string) {
  Node* payload = b.current(string.value.payload);
  if (string.tag() == Tag::short_string) return b.load(member::string_data.of(payload));
  Node* text = b.call_helper(helpers::c_text, payload);
  b.guard(!is_null(text), ExitReason::rare_case);
  return text;
}

// Null if there is no such conversion.
Node* address_to_c(const Operation& operation, const CType& type, const Operand& operand, Conversion how) {
  Builder& b = operation.b;
  const ffi::Context& context = operation.context();
  if (operand.is_string())
    return !type.is(Kind::enumeration) && takes_address(type, *context.text_type.target, how) ? text_of(b, operand)
                                                                                              : nullptr;
  if (operand.tag() == Tag::nil || operand.tag() == Tag::light_userdata) {
    if (!takes_address(type, *context.address_type.target, how)) return nullptr;
    return payload_word(b, b.current(operand.value));
  }
  if (!operand.has_object()) return nullptr;
  const CType& source = operand.type->dereferenced();
  const bool is_reference = operand.type->is(Kind::reference);
  if (is_reference && (!source.is_aggregate() || !type.is(Kind::pointer))) return nullptr;
  const bool is_allowed = is_plain_pointer(source) || source.is(Kind::array) ? takes_address(type, *source.target, how)
                          : source.is(Kind::record) ? type.is(Kind::pointer) && takes_address(type, source, how)
                                                    : source.is(Kind::function) && takes_address(type, source, how);
  return is_allowed ? word_of(b, operand) : nullptr;
}

// Whether assigning an object of the type `source` copies its bytes.
bool is_copied(const CType& type, const CType& source) {
  if (type.kind != source.kind || !type.has_size() || type.is_variable()) return false;
  return type.is(Kind::array) ? ffi::may_point_to(type, source) : type.plain == source.plain;
}

}  // namespace

void to_lua(const Operation& operation, const CType& type, Node* bits, Then<Boxed> use) {
  Builder& b = operation.b;
  const ffi::Flavor flavor = operation.context().flavor;
  if (type.is(Kind::pointer) && !flavor.has_mixed_equality) operation.speculate(!is_null(bits), [&] { use(nil(b)); });
  if (type.is(Kind::boolean)) use(boolean(b, !is_equal(bits, 0)));
  if (type.is(Kind::floating)) use(floating(b, number_from_bits(b, type, bits).node));
  const bool is_boxed = type.is(Kind::pointer) || (type.is(Kind::enumeration) && flavor.has_mixed_equality) ||
                        (type.size == sizeof(std::uint64_t) && !flavor.has_integers);
  use(is_boxed ? new_word_cdata(operation, *type.plain, bits) : integer(b, number_from_bits(b, type, bits).node));
}

void to_lua_number(const Operation& operation, CNumber number, Then<Boxed> use) {
  Builder& b = operation.b;
  const auto as_float = [&] { use(floating(b, to_double(b, number))); };
  if (number.form == Form::floating) as_float();
  const bool has_integers = operation.context().flavor.has_integers;
  if (number.form == Form::unsigned_integer) {
    operation.speculate(has_integers ? !is_less(number.node, 0) : is_below(number.node, largest_safe_integer + 1),
                        as_float);
  } else if (!has_integers && !is_known_signed(number.node, 53)) {
    operation.speculate(is_safe(b, number.node), as_float);
  }
  use(integer(b, number.node));
}

void read(const Operation& operation, const Place& place, Then<Boxed> use) {
  Builder& b = operation.b;
  const CType& type = *place.type;
  if (type.is_aggregate()) {
    const CType& reference = operation.derive([&](ffi::TypeTable& types) -> auto& { return types.reference_to(type); });
    Node* address = address_of(b, place);
    if (!address->is_constant() && !b.decide(is_null(address))) b.assume(!is_null(address));  // as the base is not
    use(new_word_cdata(operation, reference, address));
  }
  if (is_plain_object(type)) {
    const Operand copy = new_object(operation, *type.plain);
    copy_memory(b, object_of(b, copy), place, type.size);
    use(b.current(copy.value));
  }
  if (!is_plain_scalar(type)) operation.decline();
  const bool is_double = type.is(Kind::floating) && type.size == sizeof(double);
  to_lua(operation, type, load_bits(b, place, whole_of(type), is_double ? Rep::floating : Rep::word), use);
}

void read_bit_field(const Operation& operation, const Place& record, const ffi::Member& field, Then<Boxed> use) {
  Builder& b = operation.b;
  const CType& type = *field.type;
  Node* bits = b.constant(0);
  for_each_part_of(operation, field, [&](CDataPart part, unsigned distance) {
    Node* piece = load_bits(b, record.part(type, field.offset), part);
    bits = b.compute(Op::bit_or, bits, b.compute(Op::shift_left, piece, distance));
  });
  bits = b.compute(Op::shift_right, bits, field.first_bit % CHAR_BIT);
  bits = type.is_unsigned ? b.compute(Op::bit_and, bits, ones_of(field)) : sign_extended(b, bits, field.bit_count);
  if (type.is(Kind::boolean)) use(boolean(b, !is_equal(bits, 0)));
  const bool is_boxed = field.bit_count > 32 && !operation.context().flavor.has_integers;
  use(is_boxed ? new_word_cdata(operation, *type.plain, bits) : integer(b, bits));
}

Node* to_c(const Operation& operation, const CType& type, const Operand& operand, Conversion how) {
  Builder& b = operation.b;
  if (!is_plain_scalar(type)) operation.decline();
  if (boolean_tags.has(operand.tag()) && type.is_number())
    return bits_from_number(b, type, {Form::signed_integer, b.constant(operand.tag() == Tag::true_value)});
  if (const std::optional<CNumber> number = as_number(b, operand)) {
    const bool can_be_address =
        operand.type == nullptr || operand.type->is(Kind::integer) || operand.type->is(Kind::enumeration);
    if (!type.is_number() && (how != Conversion::cast || !can_be_address)) operation.decline();
    return bits_from_number(b, type, *number);
  }
  Node* address = address_to_c(operation, type, operand, how);
  if (address == nullptr) operation.decline();
  return address;
}

void write(const Operation& operation, const Place& place, const Operand& operand) {
  Builder& b = operation.b;
  const CType& type = *place.type;
  if (!is_plain_object(type)) {
    Node* bits = to_c(operation, type, operand);
    return store_bits(b, place, whole_of(type), bits);
  }
  if (!operand.has_object() || !is_copied(type, operand.type->dereferenced())) operation.decline();
  if (operand.type->is(Kind::reference) && !type.is_aggregate()) operation.decline();
  copy_memory(b, place, object_of(b, operand), type.size);
}

void write_bit_field(const Operation& operation, const Place& record, const ffi::Member& field,
                     const Operand& operand) {
  Builder& b = operation.b;
  const unsigned first = field.first_bit % CHAR_BIT;
  Node* bits = b.compute(Op::bit_and, to_c(operation, *field.type, operand), ones_of(field));
  bits = b.compute(Op::shift_left, bits, first);
  const Place place = record.part(*field.type, field.offset);
  // Loading a part may allocate the owner, and so may exit.
  for_each_part_of(operation, field, [&](CDataPart part, unsigned /*distance*/) { load_bits(b, place, part); });
  for_each_part_of(operation, field, [&](CDataPart part, unsigned distance) {
    Node* kept = b.compute(Op::bit_and, load_bits(b, place, part), ~(ones_of(field) << first >> distance));
    store_bits(b, place, part, b.compute(Op::bit_or, kept, b.compute(Op::shift_right, bits, distance)));
  });
}

Place object_of(Builder& b, const Operand& cdata) {
  const bool is_indirect = cdata.type->is(Kind::pointer) || cdata.type->is(Kind::reference);
  const CType& type = is_indirect ? *cdata.type->target : *cdata.type;
  if (is_indirect) b.guard(!is_null(word_of(b, cdata)));
  return {.type = &type, .owner = cdata, .is_volatile = (type.qualifiers & ffi::volatile_qualifier) != 0};
}

}  // namespace perigee::jit::cdata
