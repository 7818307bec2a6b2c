#include "vm/jit/builder/cdata/indexing.h"

#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/cdata/metatypes.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit::cdata {
namespace {

using Role = ffi::Member::Role;

bool is_assignment(const Operation& operation) { return operation.count() == 3; }

Metamethod access_metamethod(const Operation& operation) {
  return is_assignment(operation) ? Metamethod::new_index : Metamethod::index;
}

[[noreturn]] void access_place(Operation& operation, const Place& place) {
  Builder& b = operation.b;
  if (!is_assignment(operation)) read(operation, place, [&](Boxed value) { finish_with(b, value); });
  if (!place.type->is_assignable()) operation.decline();
  operation.with_operand(2, [&](Operand value) {
    write(operation, place, value);
    go_on(b);
  });
}

[[noreturn]] void access_bit_field(Operation& operation, const Place& record, const ffi::Member& field) {
  Builder& b = operation.b;
  if (!is_assignment(operation)) read_bit_field(operation, record, field, [&](Boxed value) { finish_with(b, value); });
  if (record.type->is_const() || field.type->is_const()) operation.decline();
  operation.with_operand(2, [&](Operand value) {
    write_bit_field(operation, record, field, value);
    go_on(b);
  });
}

[[noreturn]] void access_member(Operation& operation, const Operand& object, const ffi::Member& member) {
  Builder& b = operation.b;
  if (member.role == Role::constant) {
    if (is_assignment(operation) || member.type->size > sizeof(std::uint32_t) || member.type->is(Kind::boolean))
      operation.decline();
    finish_with(b, integer(b, member.value));
  }
  Place record = object_of(b, object);
  record.is_volatile |= (member.type->qualifiers & ffi::volatile_qualifier) != 0;
  if (member.role == Role::bit_field) access_bit_field(operation, record, member);
  // Only a reference to a part, and an assignment, depend on the qualifiers of the whole.
  const CType& type = member.type->is_aggregate() || is_assignment(operation)
                          ? operation.derive([&](ffi::TypeTable& types) -> auto& {
                              return types.qualified(*member.type, record.type->qualifiers);
                            })
                          : *member.type;
  access_place(operation, record.part(type, member.offset));
}

[[noreturn]] void access_element(Operation& operation, const Operand& object, Node* index) {
  Builder& b = operation.b;
  const CType& whole = object.type->dereferenced();
  const CType& element = *whole.target;
  if (!element.has_size() || (whole.is(Kind::complex) && is_assignment(operation))) operation.decline();
  Place place = object_of(b, object).part(element, 0);
  place.index = whole.is(Kind::complex) ? b.compute(Op::bit_and, index, 1) : index;
  place.stride = element.size;
  place.is_volatile |= (element.qualifiers & ffi::volatile_qualifier) != 0;
  access_place(operation, place);
}

// For a table that is a type's __index.
[[noreturn]] void get_method_of_type(const Operation& operation, Table* methods, const Operand& key) {
  Builder& b = operation.b;
  if (key.constant_string() != nullptr && key.tag() == Tag::short_string) {
    const std::optional<Value> method = constant_field(b, methods, key.constant_string(), true);
    if (method && !method->is_nil()) finish_with(b, b.constant_value(*method));
  }
  const Boxed found =
      helper_result_or_exit(b, b.call_helper(helpers::get_inherited, Tag::table, b.object_constant(methods),
                                             key.value.tag, payload_word(b, key.value)));
  b.guard(!has_tag(found.tag, Tag::nil));
  finish_with(b, found);
}

[[noreturn]] void access_by_metatype(const Operation& operation, const CType& type, const Operand& key) {
  if (type.is_function_pointer()) operation.decline();
  const Value handler = metatype_handler(operation, type, access_metamethod(operation));
  if (!is_assignment(operation) && handler.is_table()) get_method_of_type(operation, handler.as_table(), key);
  const bool is_const = type.is_const() || (type.is(Kind::pointer) && type.target->is_const());
  if (is_assignment(operation) && is_const) operation.decline();
  forward_operands(operation, handler);
}

[[noreturn]] void access_by_name(Operation& operation, const Operand& object, const CType& type, const Operand& key) {
  if (key.constant_string() == nullptr) operation.decline();
  const std::string_view name = key.constant_string()->view();
  if (type.is(Kind::complex) && (name == "re" || name == "im") && object.has_object())
    access_element(operation, object, operation.b.constant(name == "im" ? 1 : 0));
  const CType& record = type.is(Kind::pointer) ? *type.target : type;
  if (record.is(Kind::record)) {
    if (!record.definition->is_complete) operation.expect_unset(record.definition->is_complete);
    const ffi::Member* member = record.definition->find(name);
    if (member != nullptr && (object.has_object() || member->role == Role::constant))
      access_member(operation, object, *member);
  }
  access_by_metatype(operation, type, key);
}

}  // namespace

void access_cdata(Operation& operation, const Operand& object) {
  require_own_metamethod(operation, access_metamethod(operation));
  const CType& type = object.has_object() ? object.type->dereferenced() : *object.named;
  const bool is_handled =
      object.type->is(Kind::reference) ? type.is_aggregate() : is_plain_object(type) || is_plain_pointer(type);
  if (!is_handled) operation.decline();
  operation.with_operand(1, [&](Operand key) {
    if (key.is_string()) access_by_name(operation, object, type, key);
    if (!object.has_object() || type.is(Kind::record)) access_by_metatype(operation, type, key);
    const std::optional<CNumber> index = as_number(operation.b, key);
    if (!index) operation.decline();
    access_element(operation, object, to_word(operation.b, *index));
  });
}

void access_library(Operation& operation, const Operand& library) {
  Builder& b = operation.b;
  auto* known = static_cast<Userdata*>(b.feedback().objects().library.object);
  Table& metatable = operation.context().table(ffi::OwnTable::library_metatable);
  if (known->metatable != &metatable || known->user_value_count != 1 || !known->user_values()[0].is_table())
    operation.decline();
  require_own_metamethod(operation, access_metamethod(operation), ffi::OwnTable::library_metatable);
  b.guard(is_equal(library.value.payload, b.object_constant(known)));
  b.guard(is_equal(b.load(member::userdata_metatable.of(b.object_constant(known))), b.object_constant(&metatable)));
  operation.with_operand(1, [&](Operand key) {
    // A library keeps what it has looked up for good.
    String* name = key.constant_string();
    const Value entry = name != nullptr ? known->user_values()[0].as_table()->get(name) : Value();
    const ffi::Symbol* symbol = entry.is_nil() ? nullptr : operation.context().scope.find(name->view());
    if (symbol == nullptr) operation.decline();
    if (entry.is_light_userdata()) {
      const bool is_volatile = (symbol->type->qualifiers & ffi::volatile_qualifier) != 0;
      access_place(operation,
                   {.type = symbol->type, .base = address_constant(b, entry.as_pointer()), .is_volatile = is_volatile});
    }
    if (is_assignment(operation)) operation.decline();
    finish_with(b, b.constant_value(entry));
  });
}

}  // namespace perigee::jit::cdata
