#include "vm/ffi/ffi.h"

#include "compiler/dialect/numbers.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/library/builtins.h"
#include "vm/ffi/types/processor.h"
#include "vm/stdlib/base/foreign_numbers.h"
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
  return call.result(Value::boolean(has_size || name == "le" || name == "fpu" || name == "hardfp"));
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

}  // namespace

Outcome open_library(Call call, Flavor flavor) {
  State& state = call.state();
  Context& context = Context::open(state, flavor);
  fill_cdata_metatable(context);
  add_callback_methods(context, context.table(OwnTable::callback_methods));
  state.attachment<ForeignNumbers>().convert = [](State& owner, Value cdata) {
    return number_in(Context::of(owner), cdata);
  };

  Table& library = *push_library(call, {}, 20);
  add_function(context, library, "cdef", declare);
  add_function(context, library, "errno", exchange_errno);
  add_function(context, library, "abi", query_abi);
  add_object_functions(context, library);
  add_type_queries(context, library);
  add_byte_functions(context, library);
  add_libraries(context, library);
  set_named(state, &library, "os", call.new_string("Linux"));
  set_named(state, &library, "arch",
            call.new_string(processor == Processor::x64     ? "x64"
                            : processor == Processor::arm64 ? "arm64"
                                                            : "other"));
  return Outcome::results(1);
}

Outcome open_module(Call call) {
  return open_library(call,
                      {.has_integers = !rule::numbers_are_doubles(call.state().dialect), .has_mixed_equality = false});
}

Builtin find_opener(std::string_view name) { return name == "perigee.ffi" ? open_module : modules::find_opener(name); }

}  // namespace perigee::ffi
