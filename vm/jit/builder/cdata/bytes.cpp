#include "vm/jit/builder/cdata/bytes.h"

#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/cdata_helpers.h"
#include "vm/jit/ir/members.h"

namespace perigee::jit::cdata {
namespace {

// A copy of a known length up to this is loads and stores.
constexpr std::int64_t longest_inline_copy = 32;

struct Bytes {
  Node* start;
  Node* size;
};

// It exits for a null pointer.
Bytes bytes_argument(const Operation& operation, const Operand& argument, const CType& type) {
  Builder& b = operation.b;
  Node* start = to_c(operation, type, argument);
  Node* payload = argument.value.payload != nullptr ? b.current(argument.value.payload) : nullptr;
  if (argument.is_string()) return {start, b.compute(Op::add, b.load(member::string_length.of(payload)), 1)};
  if (argument.has_object() && argument.type->is_aggregate()) {
    const CType& object = *argument.type;
    if (object.is_variable() && object.alignment > alignof(Userdata)) operation.decline();
    return {start, object.is_variable() ? b.load(member::userdata_size.of(payload)) : b.constant(object.size)};
  }
  b.guard(!is_null(start));
  return {start, b.constant(INT64_MAX)};
}

Bytes readable_bytes(const Operation& operation, const Operand& argument) {
  const CType& nothing = *operation.context().address_type.target;
  return bytes_argument(operation, argument, operation.derive([&](ffi::TypeTable& types) -> auto& {
    return types.pointer_to(types.qualified(nothing, ffi::const_qualifier | ffi::volatile_qualifier));
  }));
}

Node* integer_argument(const Operation& operation, const Operand& argument) {
  return to_c(operation, operation.context().int64_type, argument);
}

// A negative length counts as too large.
void expect_room(Builder& b, Bytes bytes, Node* length) { b.guard(!is_below(bytes.size, length)); }

bool is_given(Operands arguments, std::size_t index) {
  return index < arguments.size() && arguments[index].tag() != Tag::nil;
}

}  // namespace

void bytes_to_string(const Operation& operation, Operands arguments) {
  Builder& b = operation.b;
  if (!is_given(arguments, 1)) {
    const Bytes text = bytes_argument(operation, arguments[0], operation.context().text_type);
    finish_call(b, {helper_result_or_exit(b, b.call_helper(helpers::string_of_c_text, text.start, text.size))});
  }
  const Bytes source = readable_bytes(operation, arguments[0]);
  Node* length = integer_argument(operation, arguments[1]);
  expect_room(b, source, length);
  finish_call(b, {helper_result_or_exit(b, b.call_helper(helpers::string_of_bytes, source.start, length))});
}

void copy_bytes(const Operation& operation, Operands arguments) {
  Builder& b = operation.b;
  if (!is_given(arguments, 2) && !arguments[1].is_string()) operation.decline();
  const Bytes target = bytes_argument(operation, arguments[0], operation.context().address_type);
  const Bytes source = readable_bytes(operation, arguments[1]);
  Node* length = is_given(arguments, 2) ? integer_argument(operation, arguments[2]) : source.size;
  expect_room(b, source, length);
  expect_room(b, target, length);
  if (length->is_constant() && length->value() <= longest_inline_copy) {
    const CType* untyped = operation.context().address_type.target;
    copy_memory(b, {.type = untyped, .base = target.start}, {.type = untyped, .base = source.start},
                static_cast<std::uint32_t>(length->value()));
  } else {
    b.call_writing_helper(alias::c_memory, helpers::copy_bytes, target.start, source.start, length);
  }
  finish_call(b, {});
}

void fill_bytes(const Operation& operation, Operands arguments) {
  Builder& b = operation.b;
  const Bytes target = bytes_argument(operation, arguments[0], operation.context().address_type);
  Node* length = integer_argument(operation, arguments[1]);
  Node* byte = is_given(arguments, 2) ? integer_argument(operation, arguments[2]) : b.constant(0);
  expect_room(b, target, length);
  b.call_writing_helper(alias::c_memory, helpers::fill_bytes, target.start, length, byte);
  finish_call(b, {});
}

}  // namespace perigee::jit::cdata
