#include "vm/ffi/data/callbacks.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "vm/ffi/data/call_frame.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/data/writing.h"
#include "vm/ffi/types/rejection.h"
#include "vm/platform/unwinder.h"
#include "vm/runtime/call.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/debug_info.h"

namespace perigee::ffi {
namespace {

// The function has returned by now, so the message gets the line at which it ends.
[[noreturn]] void raise_at_end_of(State& state, Value function, const Rejection& rejection) {
  if (!function.is_closure()) raise(state, new_string(state, rejection.text.view()));
  const int line = function.as_closure()->function->proto->last_line_defined;
  raise(state, join_pieces(state, {short_source(source_of(function)), ":", line, ": ", rejection.text}));
}

void run_callback(const Callback& callback, void* result, void** arguments) {
  Context& context = *callback.context;
  State& state = context.state;
  Thread& thread = *state.thread;
  // The function may free its own callback, which may then be given to another.
  const CType& type = *callback.type;
  const Rooted function(state, context.table(OwnTable::callbacks).get(Value::light_userdata(callback.code)));
  try {
    if (function.value.is_nil()) reject({"attempt to call a callback that has been freed"});
    const Signature& signature = context.signature_of(type);
    const CallFrame frame(state.outside, signature);
    signature.receive_arguments(arguments, frame.start());
    thread.push(function.value);
    for (std::size_t index = 0; index < type.parameters.size(); ++index)
      thread.push(read_copy(context, {type.parameters[index], frame.start() + signature.slots[index]}));
    // A function that only compares its arguments has no safe point of its own.
    if (state.interrupt_flags.has(InterruptFlags::Reason::collection)) collect_at_safe_point(thread);
    call_function(thread, static_cast<int>(type.parameters.size()), 1);
    if (!type.target->is(Kind::void_))
      write(context, {type.target, frame.start()}, thread.top[-1], {.shares_callbacks = true});
    thread.pop();
    signature.return_result(frame.start(), result);
  } catch (const Rejection& rejection) {
    raise_at_end_of(state, function.value, rejection);
  }
}

// As for an error in an unprotected call of the C API.
[[noreturn]] void panic_in_callback(std::string_view message) {
  std::fprintf(stderr, "PANIC: unprotected error in an FFI callback (%.*s)\n", static_cast<int>(message.size()),
               message.data());
  std::abort();
}

// The host has called the callback itself, so no run of the VM is there to take an error.
void run_callback_for_host(const Callback& callback, void* result, void** arguments) {
  try {
    run_callback(callback, result, arguments);
  } catch (const LuaError&) {
    const Value error = callback.context->state.error.value;
    panic_in_callback(error.is_string() ? error.as_string()->view() : "error object is not a string");
  } catch (const std::bad_alloc&) {
    panic_in_callback("not enough memory");
  }
}

void enter_callback(ffi_cif* /*cif*/, void* result, void** arguments, void* data) {
  const Callback& callback = *static_cast<const Callback*>(data);
  Context& context = *callback.context;
  const Unwinding unwinding(context.state);
  context.saved_errno = errno;
  try {
    (context.state.native_depth == 0 ? run_callback_for_host : run_callback)(callback, result, arguments);
  } catch (...) {
    platform::prepare_unwinders();
    throw;
  }
  errno = context.saved_errno;
}

// Calls no longer get this callback for its function. False if it has none.
bool stop_sharing(Context& context, Value code) {
  Table& functions = context.table(OwnTable::callbacks);
  const Value function = functions.get(code);
  if (function.is_nil()) return false;
  if (functions.get(function).is_identical(code)) functions.set(context.state, function, {});
  return true;
}

}  // namespace

void* make_callback(Context& context, const CType& type, Value function, bool may_share) {
  Table& functions = context.table(OwnTable::callbacks);
  const Value shared = may_share ? functions.get(function) : Value();
  if (!shared.is_nil() && context.callbacks.at(shared.as_pointer()).type == &type) return shared.as_pointer();
  if (type.is_variadic) reject({"cannot convert 'function' to a pointer to a variadic function"});

  const Signature& signature = context.signature_of(type);
  Callback& callback = context.callbacks.acquire();
  callback.type = &type;
  callback.context = &context;
  if (ffi_prep_closure_loc(static_cast<ffi_closure*>(callback.closure), &signature.cif, enter_callback, &callback,
                           callback.code) != FFI_OK) {
    reject({"libffi cannot make a callback of type '", name_of(type), "'"});
  }
  functions.set(context.state, Value::light_userdata(callback.code), function);
  if (may_share) functions.set(context.state, function, Value::light_userdata(callback.code));
  return callback.code;
}

bool redirect_callback(Context& context, void* code, Value function) {
  if (!stop_sharing(context, Value::light_userdata(code))) return false;
  context.table(OwnTable::callbacks).set(context.state, Value::light_userdata(code), function);
  return true;
}

bool free_callback(Context& context, void* code) {
  if (!redirect_callback(context, code, {})) return false;
  context.callbacks.release(code);
  return true;
}

}  // namespace perigee::ffi
