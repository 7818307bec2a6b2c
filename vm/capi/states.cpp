// Making and ending states, and what a host may set for a whole state.
#include <chrono>
#include <cstdarg>
#include <cstdio>
#include <string>

#include "compiler/codegen/compile.h"
#include "compiler/dialect/collector.h"
#include "vm/capi/flavor.h"
#include "vm/capi/slots.h"
#include "vm/stdlib/collector_control.h"
#include "vm/stdlib/rules/base.h"
#include "vm/stdlib/rules/collector_control.h"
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

std::optional<CollectorRequest> request_numbered(const Dialect& dialect, int number) {
  using enum CollectorRequest;
  if (rule::has_collector_parameters(dialect) && number > LUA_GCSTEP) {
    constexpr std::array later{is_running, generational, incremental, parameter};
    const std::size_t index = number - LUA_GCSTEP - 1;
    return index < later.size() ? std::optional(later[index]) : std::nullopt;
  }
  const bool is_trial = rule::has_trial_generational_mode(dialect);
  const bool exists =
      (number >= LUA_GCSTOP && number <= LUA_GCSETSTEPMUL) ||
      (number == static_cast<int>(set_major_increment) && is_trial) ||
      (number == LUA_GCISRUNNING && rule::has_isrunning(dialect)) ||
      ((number == LUA_GCGEN || number == LUA_GCINC) && (is_trial || rule::has_generational_mode(dialect)));
  return exists ? std::optional(static_cast<CollectorRequest>(number)) : std::nullopt;
}

// `list` is a pointer because a va_list may be an array.
CollectorArguments read_arguments(const Dialect& dialect, CollectorRequest request, va_list* list) {
  const bool has_parameters = rule::has_collector_parameters(dialect);
  const bool tunes_with_mode = !has_parameters && rule::has_generational_mode(dialect);
  int count = 0;
  switch (request) {
    case CollectorRequest::step:
      if (has_parameters) return {static_cast<std::int64_t>(va_arg(*list, std::size_t))};
      [[fallthrough]];
    case CollectorRequest::set_pause:
    case CollectorRequest::set_major_increment:
    case CollectorRequest::set_step_multiplier: count = 1; break;
    case CollectorRequest::parameter: count = 2; break;
    case CollectorRequest::generational: count = tunes_with_mode ? 2 : 0; break;
    case CollectorRequest::incremental: count = tunes_with_mode ? 3 : 0; break;
    default: break;
  }
  CollectorArguments arguments{};
  for (std::int64_t& argument : std::span(arguments).first(count)) argument = va_arg(*list, int);
  return arguments;
}

// A change of mode answers with the request for the previous one.
int number_of_mode(const Dialect& dialect, int answer) {
  int number = 0;
  while (request_numbered(dialect, number) != static_cast<CollectorRequest>(answer)) ++number;
  return number;
}

}  // namespace

// A program that is linked to stock Lua may have set aside room for a copy of this, of stock Lua's size.
const char lua_ident[129] = "$LuaVersion: " PERIGEE_RELEASE " $";

lua_State* lua_newstate(lua_Alloc allocate, void* context) {
  try {
    OwnedState state =
        new_state({.dialect = &dialect_of_new_states(), .compile = compile, .allocator = {allocate, context}});
    attach_api(*state, is_cpp_library());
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
  if (rule::has_warnings(state.dialect)) use_standard_warnings(state);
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
  thread_of(L).state.replace_allocator({allocate, context});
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

// A caller before 5.4 passes one fixed argument, which arrives where the first variable one would.
int lua_gc(lua_State* L, int number, ...) {
  State& state = thread_of(L).state;
  const std::optional<CollectorRequest> request = request_numbered(state.dialect, number);
  if (!request) return -1;
  va_list list;
  va_start(list, number);
  const CollectorArguments arguments = read_arguments(state.dialect, *request, &list);
  va_end(list);
  if (request == CollectorRequest::parameter && (arguments[0] < 0 || arguments[0] >= collector_parameter_count))
    return -1;

  Thread& running = *state.thread;
  const std::optional<int> answer = guarded_run(running, [&] {
    const Rooted named(state, &thread_of(L));
    return control_collector(running, *request, arguments);
  });
  const bool is_mode = request == CollectorRequest::generational || request == CollectorRequest::incremental;
  if (is_mode && !rule::has_generational_mode(state.dialect)) return 0;
  return answer && is_mode ? number_of_mode(state.dialect, *answer) : answer.value_or(-1);
}

void* luaL_alloc(void* context, void* block, std::size_t old_size, std::size_t new_size) {
  return system_allocate(context, block, old_size, new_size);
}

// The stack's address is random, where the system makes it so.
unsigned luaL_makeseed(lua_State* /*L*/) {
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  const std::uint64_t mixed = (reinterpret_cast<std::uintptr_t>(&now) + now) * 0x9E3779B97F4A7C15;
  return static_cast<unsigned>(mixed >> 32);
}
