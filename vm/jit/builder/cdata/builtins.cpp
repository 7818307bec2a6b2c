#include "vm/jit/builder/cdata/builtins.h"

#include "vm/ffi/types/compatibility.h"
#include "vm/jit/builder/cdata/bytes.h"
#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/cdata/objects.h"
#include "vm/jit/builder/core/join.h"

namespace perigee::jit {

void cdata::try_builtin(const BuiltinCall& call, int least_count, Then<const Operation&, Operands> build_case) {
  if (call.count < least_count) return;
  join(call.b, [&](Join& declined) {
    const auto general = [&] { declined.arrive(); };
    Operation operation(call.b, call.first - 1, call.first + call.count, general);
    operation.with_operands_from(1, [&](Operands arguments) { build_case(operation, arguments); });
  });
}

void cdata::try_to_number(const BuiltinCall& call) {
  if (call.b.feedback().objects().c_operands.empty()) return;
  try_builtin(call, 1, [&](const Operation& operation, Operands arguments) {
    if (number_tags.has(arguments[0].tag())) call.finish({call.read(0)});
    const std::optional<CNumber> number = as_number(call.b, arguments[0]);
    if (!number) operation.decline();
    to_lua_number(operation, *number, [&](Boxed result) { call.finish({result}); });
  });
}

namespace intrinsics {

using cdata::Operands;
using cdata::Operation;

void ffi_new(Builder& /*b*/, const BuiltinCall& call) {
  cdata::try_builtin(call, 1, [](const Operation& operation, Operands arguments) {
    construct(operation, type_argument(operation, arguments[0]), arguments.subspan(1));
  });
}

void ffi_cast(Builder& /*b*/, const BuiltinCall& call) {
  cdata::try_builtin(call, 2, [](const Operation& operation, Operands arguments) {
    cast(operation, type_argument(operation, arguments[0]), arguments[1]);
  });
}

void ffi_type_of(Builder& b, const BuiltinCall& call) {
  if (call.count != 1) return;
  cdata::try_builtin(call, 1, [&](const Operation& operation, Operands arguments) {
    const ffi::TypeId id = type_argument(operation, arguments[0]).id;
    const Value ctype = operation.context().table(ffi::OwnTable::type_objects).get_integer(id);
    if (ctype.is_nil()) operation.decline();
    call.finish({b.constant_value(ctype)});
  });
}

void ffi_is_type(Builder& b, const BuiltinCall& call) {
  cdata::try_builtin(call, 2, [&](const Operation& operation, Operands arguments) {
    const ffi::CType& wanted = type_argument(operation, arguments[0]).dereferenced();
    const bool holds =
        arguments[1].type != nullptr && ffi::is_instance(wanted, type_argument(operation, arguments[1]).dereferenced());
    call.finish({b.constant_value(Value::boolean(holds))});
  });
}

void ffi_errno(Builder& b, const BuiltinCall& call) {
  if (call.count != 0) return;
  const Address saved{.start = address_constant(b, &ffi::Context::of(b.state).saved_errno),
                      .width = Width::four,
                      .aliases = alias::c_memory,
                      .label = "errno"};
  call.finish({integer(b, cdata::sign_extended(b, b.load(saved), 32))});
}

void ffi_size_of(Builder& /*b*/, const BuiltinCall& call) { cdata::try_builtin(call, 1, &cdata::query_size); }
void ffi_string(Builder& /*b*/, const BuiltinCall& call) { cdata::try_builtin(call, 1, &cdata::bytes_to_string); }
void ffi_copy(Builder& /*b*/, const BuiltinCall& call) { cdata::try_builtin(call, 2, &cdata::copy_bytes); }
void ffi_fill(Builder& /*b*/, const BuiltinCall& call) { cdata::try_builtin(call, 2, &cdata::fill_bytes); }

}  // namespace intrinsics
}  // namespace perigee::jit
