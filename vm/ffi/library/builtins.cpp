#include "vm/ffi/library/builtins.h"

#include "vm/ffi/data/writing.h"
#include "vm/stdlib/library.h"

namespace perigee::ffi {
namespace {

// The error is raised outside the handler, which a long jump must not leave.
Outcome run_builtin(Call call) {
  Rejection rejection;
  try {
    return reinterpret_cast<FfiBuiltin>(call.function().foreign)(Context::of(call.state()), call);
  } catch (const Rejection& thrown) {
    rejection = thrown;
  }
  if (rejection.argument != 0) call.argument_error(rejection.argument, rejection.text);
  call.error(rejection.text);
}

Outcome return_forwarded_results(Call call, Status /*status*/, const Continuation& self) {
  return Outcome::results(call.count() - static_cast<int>(self.context));
}

}  // namespace

void add_function(Context& context, Table& table, std::string_view name, FfiBuiltin builtin, Intrinsic intrinsic) {
  NativeFunction* function = new_native_function(context.state, run_builtin, 0, intrinsic);
  function->foreign = reinterpret_cast<void*>(builtin);
  set_named(context.state, &table, name, function);
  for (const OwnTable metatable : {OwnTable::cdata_metatable, OwnTable::library_metatable}) {
    if (&table == &context.table(metatable))
      set_named(context.state, &context.table(original_of(metatable)), name, function);
  }
}

Outcome forward(Call call, Value handler, int count) {
  Thread& thread = call.thread();
  const std::intptr_t kept = thread.top - thread.base;
  call.push(handler);
  // A hook has heard of the builtin's call, and so must hear of its return.
  if (handler.is_closure() && (call.state().hook_mask & (Hook::on_call | Hook::on_return)) == 0)
    return Outcome::replace(count);
  for (int index = 1; index <= count; ++index) call.push(call[index]);
  return call.call_and_continue(count, {.continuation = {return_forwarded_results, kept}});
}

Userdata& cdata_argument(Call call) {
  Userdata* cdata = as_cdata(call[1]);
  if (cdata == nullptr) call.type_error(1, "cdata");
  return *cdata;
}

std::int64_t integer_argument(Context& context, Call call, int index) {
  const Value value = call.any(index);
  return value.is_integer() ? value.as_integer() : for_argument(index, [&] { return to_c_integer(context, value); });
}

std::byte* pointer_argument(Context& context, Call call, int index, const CType& type) {
  const Value value = call.any(index);
  return for_argument(index, [&] { return to_c_pointer(context, type, value); });
}

}  // namespace perigee::ffi
