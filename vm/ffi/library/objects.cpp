// Making cdata and giving it behaviour: `new`, `cast`, `metatype` and `gc`.
#include <array>

#include "vm/ffi/data/initializers.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/library/builtins.h"

namespace perigee::ffi {
namespace {

Outcome cast(Context& context, Call call) {
  const CType& type = type_argument(context, call);
  const Value value = call.any(2);
  call.check(is_convertible_number(type) || type.is(Kind::pointer) || type.is(Kind::reference), 1, "invalid C type");
  std::array<std::byte, sizeof(long double)> bytes{};
  const Place result{&type, bytes.data()};
  write(context, result, value, {.is_cast = true});
  if (!context.flavor.has_mixed_equality && !type.is(Kind::reference)) return call.result(read(context, result));
  Userdata* cdata = new_cdata(context, type, type.size);
  std::memcpy(payload_of(context, *cdata).address, bytes.data(), type.size);
  return call.result(cdata);
}

Outcome set_metatype(Context& context, Call call) {
  const CType& type = type_argument(context, call);
  Table* metatable = call.table(2);
  call.check(type.is(Kind::record) || type.is(Kind::complex) || type.is(Kind::vector), 1, "invalid C type");
  Table& metatypes = context.table(OwnTable::metatypes);
  if (!metatypes.get_integer(type.plain->id).is_nil()) call.error("cannot change a protected metatable");
  metatypes.set_integer(context.state, type.plain->id, metatable);
  type.plain->has_metatype = true;
  return call.result(ctype_object(context, type));
}

Outcome set_finalizer(Context& context, Call call) {
  // So that `ffi.gc(C.malloc(size), C.free)` may fail as it does in C.
  if (call.any(1).is_nil() && !context.flavor.has_mixed_equality) return call.result(Value());
  Userdata& cdata = cdata_argument(call);
  const Value finalizer = call.any(2);
  const CType& type = context.types[cdata.c_type];
  const bool can_own = type.is_aggregate() || type.is(Kind::pointer) || type.is(Kind::reference);
  call.check(can_own && &type != &context.ctype_type, 1, "invalid C type");
  if (finalizer.is_truthy() && !finalizer.is_function() && !finalizer.is_userdata() && !finalizer.is_table())
    call.type_error(2, "function");
  if (finalizer.is_truthy() || cdata.has_finalizer) {
    context.table(OwnTable::finalizers)
        .set(context.state, &cdata, finalizer.is_truthy() ? finalizer : Value::boolean(false));
    enable_finalizer(context, cdata);
  }
  return call.result(&cdata);
}

}  // namespace

Outcome make_object(Context& context, Call call) {
  const CType& type = type_argument(context, call);
  const std::uint32_t size = type.is_variable() ? type.size_with_length(integer_argument(context, call, 2)) : type.size;
  call.check(size != unknown_size, 1, bad_size_message);
  Userdata* cdata = new_cdata(context, type, size);
  call.push(cdata);
  const int skipped = type.is_variable() ? 2 : 1;
  initialize(context, *cdata, size, {&call.slot(skipped + 1), static_cast<std::size_t>(call.count() - skipped)});
  if (type.is(Kind::record) && !context.metamethod(type, Metamethod::gc).is_nil()) enable_finalizer(context, *cdata);
  if (type.is(Kind::pointer) && cdata->c_word == 0) return call.result(lua_pointer(context, type, 0));
  return Outcome::results(1);
}

Outcome finalize_object(Context& context, Call call) {
  Userdata& cdata = cdata_argument(call);
  Table& finalizers = context.table(OwnTable::finalizers);
  Value finalizer = finalizers.get(&cdata);
  if (finalizer.is_nil()) {
    finalizer = context.metamethod(context.types[cdata.c_type], Metamethod::gc);
  } else {
    call.push(finalizer);
    finalizers.set(context.state, &cdata, {});
  }
  return finalizer.is_truthy() ? forward(call, finalizer, 1) : call.result();
}

void add_object_functions(Context& context, Table& library) {
  add_function(context, library, "new", make_object, Intrinsic::ffi_new);
  add_function(context, library, "cast", cast, Intrinsic::ffi_cast);
  add_function(context, library, "metatype", set_metatype);
  add_function(context, library, "gc", set_finalizer);
}

}  // namespace perigee::ffi
