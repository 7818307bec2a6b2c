// lua_tocfunction. The standard library's functions are not lua_CFunctions, yet C code takes their addresses, calls
// them, and pushes them into this state or another. So each one that is asked for gets a stand-in from a fixed set.
#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/runtime/debug_info.h"
#include "vm/stdlib/debug/parts.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

constexpr std::size_t stand_in_count = 256;

// A pointer means the same in every state, so this belongs to the process. An entry is set once.
struct Assignment {
  std::atomic<Builtin> builtin = nullptr;
  std::atomic<int> upvalue_count = 0;
  std::atomic<bool> is_yield = false;
};

std::array<Assignment, stand_in_count> assignments;

// A closure that C code has put together from a stand-in lends the builtin its upvalues.
Value function_to_call(Thread& thread, const Assignment& assignment, CFunction stand_in) {
  NativeFunction* running = running_function(thread);
  const bool is_rebuilt =
      running != nullptr && running->builtin == run_c_function && running->foreign == reinterpret_cast<void*>(stand_in);
  const std::span<Value> upvalues =
      is_rebuilt ? running->upvalues().first(upvalue_count_of(running)) : std::span<Value>();
  const Value known = find_plain_function(thread.state, stand_in);
  if (upvalues.empty() && known.is_native_function() && known.as_native_function()->builtin == assignment.builtin) {
    return known;
  }
  if (std::cmp_less(upvalues.size(), assignment.upvalue_count.load())) {
    raise_runtime_error(thread, {"attempt to call a library function without its upvalues"});
  }
  NativeFunction* function = new_native_function(thread.state, assignment.builtin, upvalues.size());
  std::ranges::copy(upvalues, function->upvalues().begin());
  return function;
}

int return_everything(lua_State* L, int /*status*/, lua_KContext /*context*/) { return lua_gettop(L); }

[[gnu::noinline]] int call_assigned(lua_State* L, std::size_t number, CFunction stand_in) {
  Thread& thread = thread_of(L);
  // In 5.1, no yield could cross the call below.
  if (assignments[number].is_yield) return lua_yieldk(L, lua_gettop(L), 0, nullptr);
  push(thread, guarded(thread, [&] { return function_to_call(thread, assignments[number], stand_in); }));
  lua_insert(L, 1);
  const bool is_plain = rule::continuations_are_c_functions(thread.state.dialect);
  lua_callk(L, lua_gettop(L) - 1, LUA_MULTRET, 0,
            is_plain ? reinterpret_cast<lua_KFunction>(reinterpret_cast<void*>(lua_gettop)) : return_everything);
  return lua_gettop(L);
}

template <std::size_t number>
int stand_in(lua_State* L) {
  return call_assigned(L, number, stand_in<number>);
}

// A search, and not an array, whose pointers the loader would have to relocate at every start.
template <std::size_t first, std::size_t count>
CFunction stand_in_at(std::size_t number) {
  if constexpr (count == 1) {
    return stand_in<first>;
  } else {
    constexpr std::size_t half = count / 2;
    return number < first + half ? stand_in_at<first, half>(number) : stand_in_at<first + half, half>(number);
  }
}

CFunction stand_in_for(NativeFunction& function) {
  for (std::size_t number = 0; number < stand_in_count; ++number) {
    Assignment& assignment = assignments[number];
    Builtin holder = assignment.builtin;
    if (holder == nullptr && assignment.builtin.compare_exchange_strong(holder, function.builtin)) {
      assignment.upvalue_count = upvalue_count_of(&function);
      assignment.is_yield = function.intrinsic == Intrinsic::coroutine_yield;
      holder = function.builtin;
    }
    if (holder == function.builtin) return stand_in_at<0, stand_in_count>(number);
  }
  return nullptr;
}

}  // namespace

lua_CFunction lua_tocfunction(lua_State* L, int index) {
  const Value value = at(L, index);
  if (!value.is_native_function()) return nullptr;
  NativeFunction& function = *value.as_native_function();
  if (function.builtin == run_c_function) return reinterpret_cast<CFunction>(function.foreign);

  const CFunction pointer = stand_in_for(function);
  try {
    // Pushing the pointer then gives this very function again.
    if (pointer != nullptr && visible_upvalue_count(value) == 0) {
      remember_plain_function(thread_of(L).state, pointer, value);
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the pointer works without that
  }
  return pointer;
}
