#include "vm/jit/builder/cdata/objects.h"

#include "vm/ffi/types/compatibility.h"
#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/cdata/metatypes.h"
#include "vm/jit/builder/jumps.h"

namespace perigee::jit::cdata {
namespace {

// A single initializer is repeated for an array of up to this length.
constexpr std::uint32_t most_repeated_elements = 16;

// As CType::size_with_length. It exits if that has no size.
Node* size_with_length(const Operation& operation, const CType& type, const Operand& length) {
  Builder& b = operation.b;
  Node* count = to_c(operation, operation.context().int64_type, length);
  const bool is_array = type.is(Kind::array);
  const std::uint32_t start = is_array ? 0 : type.size;
  const std::uint32_t stride = (is_array ? type : *type.definition->fields.back().type).target->size;
  b.guard(is_below(count, (ffi::largest_size - start) / std::max(stride, 1U) + 1));
  return b.compute(Op::add, b.compute(Op::multiply, count, stride), start);
}

// Takes values from the front of the list, until a union has got one. True if any field did.
bool write_fields(const Operation& operation, const Place& record, Operands& values) {
  bool has_written = false;
  for (const ffi::Member& field : record.type->definition->fields) {
    if (field.is_anonymous_record()) {
      has_written |= write_fields(operation, record.part(*field.type, field.offset), values);
    } else if (!field.name.empty() && !values.empty()) {
      field.role == ffi::Member::Role::bit_field
          ? write_bit_field(operation, record, field, values.front())
          : write(operation, record.part(*field.type, field.offset), values.front());
      values = values.subspan(1);
      has_written = true;
    }
    if (has_written && record.type->definition->is_union) break;
  }
  return has_written;
}

void write_elements(const Operation& operation, const Place& array, Operands values) {
  const CType& type = *array.type;
  const bool repeats = values.size() == 1 && type.is(Kind::array);
  const std::size_t count = repeats ? type.length : values.size();
  if (values.size() > type.length || count > std::max<std::size_t>(most_repeated_elements, values.size()))
    operation.decline();
  for (std::uint32_t index = 0; index < count; ++index)
    write(operation, array.part(*type.target, index * type.target->size), values[repeats ? 0 : index]);
}

void initialize(const Operation& operation, const Operand& object, Operands values) {
  Builder& b = operation.b;
  const CType& type = *object.type;
  const Place place = object_of(b, object);
  if (values.size() == 1) {
    const Operand& only = values.front();
    if (only.has_object() && ffi::are_alike(type, only.type->dereferenced()))
      return copy_memory(b, place, object_of(b, only), type.size);
    if (only.tag() == Tag::table || (only.is_string() && type.is(Kind::array))) operation.decline();
    if (type.is(Kind::complex) && !number_tags.has(only.tag())) operation.decline();
  }
  if (!type.is(Kind::record)) return write_elements(operation, place, values);
  write_fields(operation, place, values);
  if (!values.empty()) operation.decline();
}

[[noreturn]] void finish_with_scalar(const Operation& operation, const CType& type, Node* bits) {
  Builder& b = operation.b;
  finish_call(b, {new_word_cdata(operation, type, zero_extended(b, bits, type.size))});
}

}  // namespace

const CType& type_argument(const Operation& operation, const Operand& argument) {
  if (argument.type != nullptr) return argument.named != nullptr ? *argument.named : *argument.type;
  // A text that is remembered keeps its meaning.
  const ffi::Context& context = operation.context();
  String* text = argument.constant_string();
  const Value id = text != nullptr ? context.table(ffi::OwnTable::parsed_types).get(text) : Value();
  if (id.is_nil()) operation.decline();
  return context.types[static_cast<ffi::TypeId>(id.as_integer())];
}

void construct(const Operation& operation, const CType& type, Operands values) {
  Builder& b = operation.b;
  if (is_plain_scalar(type) && values.size() <= 1) {
    Node* bits = values.empty() ? b.constant(0) : to_c(operation, type, values.front());
    if (type.is(Kind::pointer) && !operation.context().flavor.has_mixed_equality)
      operation.speculate(!is_null(bits), [&] { finish_call(b, {nil(b)}); });
    finish_with_scalar(operation, type, bits);
  }
  if (!is_plain_object(type) || (type.is_variable() ? values.size() != 1 : !type.has_size())) operation.decline();
  if (type.is(Kind::record) && !metatype_handler(operation, type, Metamethod::gc).is_nil()) operation.decline();
  if (type.is_variable())
    finish_call(b, {new_object(operation, type, size_with_length(operation, type, values.front())).value});
  const Operand object = new_object(operation, type);
  if (!values.empty()) initialize(operation, object, values);
  finish_call(b, {b.current(object.value)});
}

void cast(const Operation& operation, const CType& type, const Operand& value) {
  Builder& b = operation.b;
  Node* bits = to_c(operation, type, value, Conversion::cast);
  if (operation.context().flavor.has_mixed_equality) finish_with_scalar(operation, type, bits);
  to_lua(operation, type, zero_extended(b, bits, type.size), [&](Boxed result) { finish_call(b, {result}); });
}

void query_size(const Operation& operation, Operands arguments) {
  Builder& b = operation.b;
  const Operand& subject = arguments[0];
  if (subject.has_object() && subject.type->is_variable()) {
    if (subject.type->alignment > alignof(Userdata)) operation.decline();
    finish_call(b, {integer(b, b.load(member::userdata_size.of(b.current(subject.value.payload))))});
  }
  const CType& type = type_argument(operation, subject).dereferenced();
  if (type.is_variable() ? arguments.size() < 2 : !type.has_size()) operation.decline();
  finish_call(
      b, {integer(b, type.is_variable() ? size_with_length(operation, type, arguments[1]) : b.constant(type.size))});
}

}  // namespace perigee::jit::cdata
