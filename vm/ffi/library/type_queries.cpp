// `typeof`, `sizeof`, `alignof`, `offsetof` and `istype`.
#include "vm/ffi/library/builtins.h"
#include "vm/ffi/types/compatibility.h"

namespace perigee::ffi {
namespace {

Outcome query_type(Context& context, Call call) {
  return call.result(ctype_object(context, type_argument(context, call, true)));
}

Outcome query_size(Context& context, Call call) {
  if (const Userdata* cdata = as_cdata(call[1]); cdata != nullptr && context.types[cdata->c_type].is_variable())
    return call.result(Value::integer(own_size(context, *cdata)));
  const CType& type = type_argument(context, call).dereferenced();
  const std::uint32_t size = type.is_variable() ? type.size_with_length(integer_argument(context, call, 2)) : type.size;
  return call.result(size != unknown_size ? Value::integer(size) : Value());
}

Outcome query_alignment(Context& context, Call call) {
  return call.result(Value::integer(type_argument(context, call).dereferenced().alignment));
}

Outcome query_offset(Context& context, Call call) {
  const CType& type = type_argument(context, call).dereferenced();
  const std::string_view name = call.text(2);
  const Member* field = type.is(Kind::record) ? type.definition->find(name) : nullptr;
  if (field == nullptr || field->role == Member::Role::constant) return call.result();
  if (field->role == Member::Role::field) return call.result(Value::integer(field->offset));
  return call.result(Value::integer(field->offset), Value::integer(field->first_bit), Value::integer(field->bit_count));
}

Outcome query_instance(Context& context, Call call) {
  const CType& wanted = type_argument(context, call).dereferenced();
  const CType* actual = type_in(context, call.any(2));
  return call.result(Value::boolean(actual != nullptr && is_instance(wanted, actual->dereferenced())));
}

}  // namespace

void add_type_queries(Context& context, Table& library) {
  add_function(context, library, "typeof", query_type, Intrinsic::ffi_type_of);
  add_function(context, library, "sizeof", query_size, Intrinsic::ffi_size_of);
  add_function(context, library, "alignof", query_alignment);
  add_function(context, library, "offsetof", query_offset);
  add_function(context, library, "istype", query_instance, Intrinsic::ffi_is_type);
}

}  // namespace perigee::ffi
