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

// A caller of 5.3 expects an address, and a later one a number. On x86-64 the members of this struct are returned in
// just the registers where each looks. Elsewhere the command has the function of 5.4.
struct Version {
#ifdef __x86_64__
  const lua_Number* address;
#endif
  lua_Number number;
};

extern "C" [[gnu::visibility("default")]] Version lua_version(lua_State* /*L*/) {
  const lua_Number& number = api_dialect(*chosen_dialect).version;
#ifdef __x86_64__
  return {&number, number};
#else
  return {number};
#endif
}

}  // namespace perigee::capi
