// The API as the `lua` command exports it, for whichever dialect that runs in.
#include <unwind.h>

#include "vm/capi/flavor.h"
#include "vm/capi/functions.h"
#include "vm/platform/conventions.h"
#include "vm/platform/own_symbols.h"

namespace perigee::capi {
namespace {

// Set once, before any module is loaded.
const Dialect* chosen_dialect = &default_dialect;
lua_Number chosen_version = 0;

// The names of the functions that only other dialects have.
constexpr rule::Rule<const char*> absent_functions{PERIGEE_ABSENT_FUNCTIONS};

void prepare_for_modules(State& state) {
  // The command has its own copy of the unwinder, which prepares itself only when it starts an unwinding. An exception
  // that a module's copy started would find it unprepared, and abort.
  _Unwind_Backtrace([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
  // A module for another dialect then fails to link, as on stock Lua, where it would otherwise crash. And a module that
  // defines such a function for itself calls its own.
  if constexpr (platform::is_windows) {
    platform::offer_own_symbols(state.dialect.version, absent_functions(state.dialect));
    state.attachment<CFunctionBridge>().objection_to_library = platform::mismatch_of_module;
  } else {
    platform::withdraw_own_symbols(absent_functions(state.dialect));
  }
}

}  // namespace

const Dialect& dialect_of_new_states() { return *chosen_dialect; }

bool is_cpp_library() { return false; }

void admit_c_modules(State& state) {
  chosen_dialect = &state.dialect;
  chosen_version = rule::version_number(state.dialect);
  attach_api(state, is_cpp_library());
  state.attachment<CFunctionBridge>().before_first_library = prepare_for_modules;
}

// A caller of 5.2, 5.3 or LuaJIT expects an address, and a later one a number, and each looks in another register. On
// x86-64 a struct of the two is returned in just those. On arm64 no type is, so a few instructions add the number.
// Elsewhere the command has the function of 5.4.
#if defined(__x86_64__)
struct Version {
  const lua_Number* address;
  lua_Number number;
};

// It needs no register that Windows would have it keep, so the System V convention serves there too.
extern "C" [[gnu::visibility("default"), gnu::sysv_abi]] Version lua_version(lua_State* /*L*/) {
  return {&chosen_version, chosen_version};
}
#elif defined(__aarch64__) && defined(__ELF__)
extern "C" [[gnu::used]] const lua_Number* perigee_version_address() { return &chosen_version; }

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
extern "C" [[gnu::visibility("default")]] lua_Number lua_version(lua_State* /*L*/) { return chosen_version; }
#endif

}  // namespace perigee::capi
