// Making and ending states, and what a host may set for a whole state.
#include <cstdarg>
#include <cstdio>
#include <string>

#include "compiler/codegen/compile.h"
#include "vm/capi/flavor.h"
#include "vm/capi/slots.h"
#include "vm/stdlib/collector_control.h"
#include "vm/stdlib/library_dialect.h"
#include "vm/stdlib/warnings.h"
#include "vm/vm.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

int report_panic(lua_State* L) {
  const char* message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "error object is not a string";
  std::fprintf(stderr, "PANIC: unprotected error in call to Lua API (%s)\n", message);
  std::fflush(stderr);
  return 0;
}

void forward_warning(State& state, std::string_view piece, bool continues) {
  const ApiState& api = *state.c_api;
  if (api.warn == nullptr) return;
  const Unwinding unwinding(state);
  const std::string text(piece);
  call_back(*state.thread, [&](lua_State*) { api.warn(api.warn_context, text.c_str(), continues); });
}

// How many arguments follow the request, or -1 if the dialect has no such request.
int argument_count(const Dialect& dialect, int request) {
  switch (request) {
    case LUA_GCSTOP:
    case LUA_GCRESTART:
    case LUA_GCCOLLECT:
    case LUA_GCCOUNT:
    case LUA_GCCOUNTB:
    case LUA_GCISRUNNING: return 0;
    case LUA_GCSTEP:
    case LUA_GCSETPAUSE:
    case LUA_GCSETSTEPMUL: return 1;
    case LUA_GCGEN: return dialect.has_generational_mode ? 2 : -1;
    case LUA_GCINC: return dialect.has_generational_mode ? 3 : -1;
    default: return -1;
  }
}

}  // namespace

// A program that is linked to stock Lua may have set aside room for a copy of this, of stock Lua's size.
const char lua_ident[129] = "$LuaVersion: " PERIGEE_RELEASE " $";

lua_State* lua_newstate(lua_Alloc allocate, void* context) {
  try {
    OwnedState state =
        new_state({.dialect = &dialect_of_new_states(), .compile = compile, .allocator = {allocate, context}});
    attach_api(*state);
    return share(*state.release()->main_thread);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

lua_State* luaL_newstate() {
  lua_State* L = lua_newstate(system_allocate, nullptr);
  if (L == nullptr) return nullptr;
  lua_atpanic(L, report_panic);
  State& state = thread_of(L).state;
  if (library_dialect(state).has_warnings) use_standard_warnings(state);
  return L;
}

void lua_close(lua_State* L) { StateCloser()(&thread_of(L).state); }

lua_CFunction lua_atpanic(lua_State* L, lua_CFunction panic) {
  return std::exchange(thread_of(L).state.c_api->panic, panic);
}

lua_Alloc lua_getallocf(lua_State* L, void** context) {
  const Allocator& allocator = thread_of(L).state.allocator;
  if (context != nullptr) *context = allocator.context;
  return allocator.function;
}

void lua_setallocf(lua_State* L, lua_Alloc allocate, void* context) {
  thread_of(L).state.allocator = {allocate, context};
}

void lua_setwarnf(lua_State* L, lua_WarnFunction warn, void* context) {
  State& state = thread_of(L).state;
  state.c_api->warn = warn;
  state.c_api->warn_context = context;
  state.on_warning = [&state](std::string_view piece, bool continues) { forward_warning(state, piece, continues); };
}

void lua_warning(lua_State* L, const char* piece, int continues) {
  Thread& thread = thread_of(L);
  guarded(thread, [&] { thread.state.warn(piece, continues != 0); });
}

// A caller of 5.3 passes one fixed argument, which arrives where the first variable one would.
int lua_gc(lua_State* L, int request, ...) {
  State& state = thread_of(L).state;
  const int count = argument_count(state.dialect, request);
  if (count < 0) return -1;
  std::array<int, 3> arguments{};
  va_list list;
  va_start(list, request);
  for (int& argument : std::span(arguments).first(count)) argument = va_arg(list, int);
  va_end(list);

  Thread& running = *state.thread;
  return guarded_run(running, [&] {
    const Rooted named(state, &thread_of(L));
    return control_collector(running, static_cast<CollectorRequest>(request), arguments).value_or(-1);
  });
}
