#include "vm/jit/builder/cdata/metatypes.h"

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/inlining.h"

namespace perigee::jit::cdata {

void require_own_metamethod(const Operation& operation, Metamethod metamethod, ffi::OwnTable metatable) {
  const ffi::Context& context = operation.context();
  const std::optional<Value> found = constant_metamethod(operation.b, &context.table(metatable), metamethod);
  if (!found || !found->is_identical(context.original_metamethod(metatable, metamethod))) operation.decline();
}

Value metatype_handler(const Operation& operation, const CType& type, String* name) {
  const CType& owner = ffi::owner_of_metatype(type);
  if (!owner.is(Kind::record) && !owner.is(Kind::complex) && !owner.is(Kind::vector)) return {};
  if (!owner.has_metatype) {
    operation.expect_unset(owner.has_metatype);
    return {};
  }
  Table* metatable = operation.context().table(ffi::OwnTable::metatypes).get_integer(owner.id).as_table();
  const std::optional<Value> handler = constant_field(operation.b, metatable, name, true);
  if (!handler) operation.decline();
  return *handler;
}

void forward_operands(const Operation& operation, Value handler) {
  if (!handler.is_closure()) operation.decline();
  const Boxed first = operation.read(0);
  const Boxed second = operation.read(1);
  if (operation.count() == 2) inline_metamethod(operation.b, handler, {first, second});
  inline_metamethod(operation.b, handler, {first, second, operation.read(2)});
}

}  // namespace perigee::jit::cdata
