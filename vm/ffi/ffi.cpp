#include "vm/ffi/ffi.h"

#include <cstring>

#include "compiler/dialect/numbers.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/library/builtins.h"
#include "vm/ffi/types/processor.h"
#include "vm/platform/conventions.h"
#include "vm/platform/system_name.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/base/foreign_numbers.h"
#include "vm/stdlib/io/file_handle.h"
#include "vm/stdlib/library.h"

namespace perigee::ffi {
namespace {

Outcome exchange_errno(Context& context, Call call) {
  const int old = context.saved_errno;
  if (call.is_given(1)) context.saved_errno = static_cast<int>(integer_argument(context, call, 1));
  return call.result(Value::integer(old));
}

Outcome query_abi(Context& /*context*/, Call call) {
  const std::string_view name = call.text(1);
  const bool has_size = sizeof(void*) == 8 ? name == "64bit" || name == "gc64" : name == "32bit";
  return call.result(Value::boolean(has_size || name == "le" || name == "fpu" || name == "hardfp" ||
                                    (platform::is_windows && name == "win")));
}

const void* stream_of(State& state, Value value) {
  const FileHandle* handle = as_file_handle(state, value);
  if (handle != nullptr && handle->is_closed(state)) reject({"attempt to use a closed file"});
  return handle != nullptr ? handle->file : nullptr;
}

void fill_cdata_metatable(Context& context) {
  Table& metatable = context.table(OwnTable::cdata_metatable);
  add_function(context, metatable, "__index", index_cdata);
  add_function(context, metatable, "__newindex", assign_to_cdata);
  add_function(context, metatable, "__call", call_cdata);
  add_function(context, metatable, "__tostring", display_cdata);
  add_function(context, metatable, "__gc", finalize_object);
  add_operators(context, metatable);
  set_named(context.state, &metatable, "__name", new_string(context.state, "cdata"));
  set_named(context.state, &metatable, "__metatable", new_string(context.state, "ffi"));
}

// Comes before the first cdata. It may run out of memory anywhere, and is then tried again.
Context& prepare_for_cdata(State& state, Flavor flavor) {
  Context& context = Context::open(state, flavor);
  if (state.attachment<ForeignNumbers>().convert != nullptr) return context;
  if (rule::has_cdata(state.dialect)) enable_mixed_equality(state);
  context.stream_of = stream_of;
  fill_cdata_metatable(context);
  add_callback_methods(context, context.table(OwnTable::callback_methods));
  state.attachment<ForeignNumbers>().convert = [](State& owner, Value cdata) {
    return number_in(Context::of(owner), cdata);
  };
  return context;
}

}  // namespace

Value new_literal(State& state, const Constant& literal) {
  Context& context = prepare_for_cdata(state, luajit_flavor);
  const auto bits = static_cast<std::uint64_t>(literal.integer);
  switch (literal.c_number_type()) {
    case CNumberType::int64: return new_word_cdata(context, context.int64_type, bits);
    case CNumberType::uint64: return new_word_cdata(context, context.uint64_type, bits);
    case CNumberType::imaginary: break;
  }
  const CType& type = context.types.complex_of(context.double_type);
  Userdata* number = new_cdata(context, type, type.size);
  std::memcpy(payload_of(context, *number).address + sizeof(double), &bits, sizeof bits);
  return number;
}

Outcome open_library(Call call, Flavor flavor) {
  State& state = call.state();
  Context& context = prepare_for_cdata(state, flavor);
  Table& library = *push_library(call, {}, 20);
  add_function(context, library, "cdef", declare);
  add_function(context, library, "errno", exchange_errno, Intrinsic::ffi_errno);
  add_function(context, library, "abi", query_abi);
  add_object_functions(context, library);
  add_type_queries(context, library);
  add_byte_functions(context, library);
  add_libraries(context, library);
  set_named(state, &library, "os", call.new_string(platform::system_name));
  set_named(state, &library, "arch", call.new_string(processor_name));
  return Outcome::results(1);
}

Outcome open_module(Call call) {
  if (rule::has_cdata(call.state().dialect)) return open_library(call, luajit_flavor);
  return open_library(call,
                      {.has_integers = !rule::numbers_are_doubles(call.state().dialect), .has_mixed_equality = false});
}

Builtin find_opener(std::string_view name) { return name == "perigee.ffi" ? open_module : modules::find_opener(name); }

}  // namespace perigee::ffi
