// Usage: luajit_flavor SCRIPT [ARGUMENT]
//
// Runs a script in Lua 5.4, with the FFI in LuaJIT's flavor as the global `ffi`. No dialect offers that flavor.
#include <cstdio>

#include "compiler/codegen/compile.h"
#include "vm/ffi/ffi.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/vm.h"

namespace perigee::test {
namespace {

Outcome run_with_luajit_flavor(Call call) {
  State& state = call.state();
  Thread& thread = call.thread();
  open_libraries(thread);
  Table* globals = state.globals().as_table();
  ffi::open_library(call, ffi::luajit_flavor);
  set_named(state, globals, "ffi", thread.top[-1]);

  Table* arguments = push_subtable(thread, globals, "arg");
  char** words = static_cast<char**>(call.function().foreign);
  for (int index = 0; words[index] != nullptr; ++index)
    arguments->set_integer(state, index - 1, call.new_string(words[index]));
  call_function(thread, get_field(thread, globals, "dofile"), {arguments->get_integer(0)});
  return call.result();
}

}  // namespace
}  // namespace perigee::test

int main(int /*count*/, char** words) {
  const perigee::OwnedState state = perigee::new_state({.compile = perigee::compile});
  perigee::Thread& thread = *state->thread;
  if (run_protected(thread, perigee::test::run_with_luajit_flavor, static_cast<void*>(words)) == perigee::Status::ok)
    return 0;
  const perigee::Value error = thread.top[-1];
  std::fprintf(stderr, "%s\n", error.is_string() ? c_string(*state, error.as_string()) : "an error without a message");
  return 1;
}
