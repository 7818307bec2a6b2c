// The API as the `lua` command exports it, for whichever dialect that runs in.
#include <unwind.h>

#include "vm/capi/flavor.h"
#include "vm/capi/functions.h"

namespace perigee::capi {
namespace {

// Set once, before any module is loaded.
const Dialect* chosen_dialect = &default_dialect;

// The command has its own copy of the unwinder, which prepares itself only when it starts an unwinding. An exception
// that a module's copy started would find it unprepared, and abort.
Value prepare_unwinder_and_wrap(State& state, CFunction function) {
  _Unwind_Backtrace([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
  state.attachment<CFunctionBridge>().to_lua_function = plain_function;
  return plain_function(state, function);
}

}  // namespace

const Dialect& dialect_of_new_states() { return *chosen_dialect; }

void admit_c_modules(State& state) {
  chosen_dialect = &state.dialect;
  attach_api(state);
  state.attachment<CFunctionBridge>().to_lua_function = prepare_unwinder_and_wrap;
}

// A caller of 5.3 expects an address, and a later one a number, and each looks in another register. On x86-64 a struct
// of the two is returned in just those. On arm64 no type is, so a few instructions add the number. Elsewhere the
// command has the function of 5.4.
#if defined(__x86_64__)
struct Version {
  const lua_Number* address;
  lua_Number number;
};

extern "C" [[gnu::visibility("default")]] Version lua_version(lua_State* /*L*/) {
  const lua_Number& number = api_dialect(*chosen_dialect).version;
  return {&number, number};
}
#elif defined(__aarch64__)
extern "C" [[gnu::used]] const lua_Number* perigee_version_address() { return &api_dialect(*chosen_dialect).version; }

asm(R"(
  .pushsection .text
  .p2align 2
  .globl lua_version
  .type lua_version, %function
lua_version:
  hint 34  // a landing pad, where branch targets are checked
  stp x29, x30, [sp, -16]!
  bl perigee_version_address
  ldr d0, [x0]
  ldp x29, x30, [sp], 16
  ret
  .size lua_version, . - lua_version
  .popsection
)");
#else
extern "C" [[gnu::visibility("default")]] lua_Number lua_version(lua_State* /*L*/) {
  return api_dialect(*chosen_dialect).version;
}
#endif

}  // namespace perigee::capi
