// Debug hooks that are written in C.
#include "vm/runtime/hooks.h"

#include <algorithm>

#include "vm/capi/border.h"
#include "vm/capi/debug_record.h"
#include "vm/runtime/shared_hook.h"

using namespace perigee;
using namespace perigee::capi;

static_assert(static_cast<int>(HookEvent::tail_call) == LUA_HOOKTAILCALL && Hook::on_count == LUA_MASKCOUNT);

namespace {

void run_c_hook(Thread& thread, HookEvent event, int line) {
  union {
    lua_Debug record;
    Lua51DebugRecord lua51_record;
    ShortDebugRecord short_record;
    WideDebugRecord wide_record;
  } storage{};
  const bool is_lost = event == HookEvent::tail_call && thread.counts_tail_calls;
  with_layout(thread.state, &storage.record, [&](auto& fields) {
    fields.event = static_cast<int>(event);
    fields.currentline = line;
    FrameName::write(fields.i_ci, thread, is_lost ? FrameName::lost : thread.index_of(thread.base));
  });
  thread.reserve(LUA_MINSTACK);
  const auto hook = reinterpret_cast<lua_Hook>(thread.hook.foreign);
  const bool may_yield = event == HookEvent::line || event == HookEvent::count;
  call_back(
      thread, [&](lua_State* L) { hook(L, &storage.record); },
      may_yield ? Landing::Role::instruction_hook : Landing::Role::callback);
}

// What C code gets for a hook that debug.sethook has set. It may call this, or set it again later.
void run_script_hook(lua_State* L, lua_Debug* record) {
  Thread& thread = thread_of(L);
  const auto script_hook = thread.state.c_api->script_hook;
  if (script_hook == nullptr) return;
  with_layout(thread.state, record, [&](const auto& fields) {
    guarded_run(thread, [&] { script_hook(thread, static_cast<HookEvent>(fields.event), fields.currentline); });
  });
}

}  // namespace

// Only callers of 5.1 and 5.2 expect a result.
int lua_sethook(lua_State* L, lua_Hook hook, int mask, int count) {
  Thread& thread = thread_of(L);
  Hook wanted{.count = count, .mask = static_cast<std::uint8_t>(mask)};
  if (hook == run_script_hook) {
    wanted.function = thread.state.c_api->script_hook;
  } else if (hook != nullptr) {
    wanted.function = run_c_hook;
    wanted.foreign = reinterpret_cast<void*>(hook);
  }
  set_hook(thread, wanted);
  return 1;
}

lua_Hook lua_gethook(lua_State* L) {
  const Thread& thread = hook_owner(thread_of(L));
  if (thread.hook.function == nullptr) return nullptr;
  if (thread.hook.function == run_c_hook) return reinterpret_cast<lua_Hook>(thread.hook.foreign);
  thread.state.c_api->script_hook = thread.hook.function;
  return run_script_hook;
}

int lua_gethookmask(lua_State* L) { return hook_owner(thread_of(L)).hook.mask; }
int lua_gethookcount(lua_State* L) { return hook_owner(thread_of(L)).hook.count; }
