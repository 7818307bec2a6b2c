// Calling a cdata: a C function, a constructor, or a type's __call. Also the methods of a callback.
#include <cerrno>
#include <exception>

#include "vm/ffi/data/call_frame.h"
#include "vm/ffi/data/callbacks.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/data/writing.h"
#include "vm/ffi/library/builtins.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/host_exceptions.h"

namespace perigee::ffi {
namespace {

// The C function is the builtin's first argument.
constexpr int first_c_argument = 2;

// The type of an argument that has no parameter, after C's promotions.
const CType& promoted_type(Context& context, Value value) {
  TypeTable& types = context.types;
  if (value.is_number())
    return value.is_integer() && context.flavor.has_integers ? context.int64_type : context.double_type;
  if (value.is_boolean()) return types.integer(sizeof(int), false);
  if (value.is_string()) return context.text_type;
  const std::optional<Place> place = place_of(context, value);
  if (!place) return context.address_type;
  const CType& type = *place->type->plain;
  if (type.is(Kind::array) || type.is(Kind::pointer)) return types.pointer_to(*type.target);
  if (type.is(Kind::record) || type.is(Kind::function)) return types.pointer_to(*place->type);
  if (type.is(Kind::floating) && type.size < sizeof(double)) return context.double_type;
  return type.is_integral() && type.size < sizeof(int) ? types.integer(sizeof(int), false) : type;
}

void write_arguments(Context& context, Call call, std::span<const CType* const> types, const Signature& signature,
                     const CallFrame& frame) {
  int index = 0;
  try {
    for (const CType* type : types) {
      std::byte* slot = frame.start() + signature.slots[index];
      write(context, {type, slot}, call.slot(first_c_argument + index),
            {.shares_callbacks = true, .end = slot + type->size});
      ++index;
    }
  } catch (Rejection& rejection) {
    // Some dialects take off what __call has put in front.
    rejection.argument = index + 1 + extra_argument_count(*Frame::newest(call.thread()));
    throw;
  }
}

// In LuaJIT, `pcall` catches what a C++ function throws. An exception that is not C++'s may be ending the native
// thread.
void call_and_catch(Context& context, Thread& thread, void* function, const Signature& signature,
                    const CallFrame& frame) {
  State& state = thread.state;
  try {
    if (std::exchange(context.has_pending_exception, false))
      std::rethrow_exception(std::exchange(context.pending_exception, {}));
    return signature.call(function, frame.start(), frame.pointers());
  } catch (const LuaError&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    if (!rule::has_cdata(state.dialect) || !std::current_exception() || !is_protected_by_vm(thread)) throw;
  }
  state.error = {new_string(state, host_exception_message), Status::runtime_error, true};
  raise_pending_error(state);
}

Outcome call_with(Context& context, Call call, void* function, std::span<const CType* const> types,
                  const Signature& signature) {
  const CallFrame frame(context.state.outside, signature);
  write_arguments(context, call, types, signature, frame);
  errno = context.saved_errno;
  call_and_catch(context, call.thread(), function, signature, frame);
  context.saved_errno = errno;
  if (signature.result_type->is(Kind::void_)) return call.result();
  return call.result(read_copy(context, {signature.result_type, frame.start()}));
}

Outcome call_c_function(Context& context, Call call, const CType& type, void* function) {
  const auto count = static_cast<std::size_t>(call.count() - first_c_argument + 1);
  if (count < type.parameters.size() || (count > type.parameters.size() && !type.is_variadic))
    reject({"wrong number of arguments for function call"});
  if (function == nullptr) reject({"attempt to call a null function pointer"});
  const Unwinding unwinding(context.state);
  if (!type.is_variadic) return call_with(context, call, function, type.parameters, context.signature_of(type));

  Arena arena(context.state.outside);
  const std::span<const CType*> types = arena.make_array<const CType*>(count);
  for (std::size_t index = 0; index < count; ++index) {
    const Value value = call.slot(first_c_argument + static_cast<int>(index));
    types[index] = index < type.parameters.size() ? type.parameters[index] : &promoted_type(context, value);
  }
  return call_with(context, call, function, types, make_signature(arena, type, types));
}

// Null for a value that cannot be one.
void* callback_argument(Context& context, Call call) {
  const Userdata& cdata = cdata_argument(call);
  return context.types[cdata.c_type].is_function_pointer() ? reinterpret_cast<void*>(cdata.c_word) : nullptr;
}

Outcome callback_set(Context& context, Call call) {
  void* code = callback_argument(context, call);
  if (!redirect_callback(context, code, call.of_type(2, Type::function))) call.error("bad callback");
  return call.result();
}

Outcome callback_free(Context& context, Call call) {
  if (!free_callback(context, callback_argument(context, call))) call.error("bad callback");
  call[1].as_userdata()->c_word = 0;
  return call.result();
}

}  // namespace

Outcome call_cdata(Context& context, Call call) {
  Userdata& cdata = cdata_argument(call);
  if (const CType* type = as_ctype(context, &cdata)) {
    const Value constructor = context.metamethod(*type, context.constructor_name);
    return constructor.is_nil() ? make_object(context, call) : forward(call, constructor, call.count());
  }
  const Place place = payload_of(context, cdata).dereferenced();
  const CType& type = *place.type;
  if (type.is(Kind::function)) return call_c_function(context, call, type, place.address);
  if (type.is_function_pointer())
    return call_c_function(context, call, *type.target, place.address != nullptr ? place.pointer_value() : nullptr);
  const Value handler = context.metamethod(type, Metamethod::call);
  if (handler.is_nil()) reject({"'", name_of(type), "' is not callable"});
  return forward(call, handler, call.count());
}

void add_callback_methods(Context& context, Table& methods) {
  add_function(context, methods, "set", callback_set);
  add_function(context, methods, "free", callback_free);
}

}  // namespace perigee::ffi
