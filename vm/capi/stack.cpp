// Moving values about on a stack, and its to-be-closed slots.
#include <algorithm>

#include "compiler/dialect/execution.h"
#include "vm/capi/slots.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/coroutines.h"
#include "vm/runtime/stack.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// Where lua_resume does not count results, the host must not see the registers of a function that a hook suspended.
// lua_resume notes where they end.
Value* visible_base(const Thread& thread) {
  if (thread.has_yielded_in_hook && thread.status == Status::yield && thread.on_resume.foreign != nullptr) [[unlikely]]
    return thread.stack + reinterpret_cast<std::uintptr_t>(thread.on_resume.foreign);
  return thread.base;
}

[[gnu::noinline]] void raise_top(Thread& thread, std::ptrdiff_t count) {
  guarded(thread, [&] { thread.reserve(count); });
  thread.top = std::fill_n(thread.top, count, Value());
}

[[gnu::noinline]] void close_and_lower_top(Thread& thread, std::uint32_t level) {
  guarded_run(thread, [&] { close_variables(thread, level); });
  thread.top = thread.stack + level;
}

}  // namespace

int lua_gettop(lua_State* L) {
  const Thread& thread = thread_of(L);
  return static_cast<int>(thread.top - visible_base(thread));
}

void lua_settop(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const std::ptrdiff_t change = index < 0 ? index + 1 : index - (thread.top - visible_base(thread));
  if (change > 0) return raise_top(thread, change);
  // Some programs pop more than they have pushed, and stock Lua 5.3 happens to survive that.
  Value* top = std::max(thread.top + change, thread.base);
  if (thread.has_variables_to_close_from(top)) [[unlikely]]
    return close_and_lower_top(thread, thread.index_of(top));
  thread.top = top;
}

int lua_absindex(lua_State* L, int index) {
  const Thread& thread = thread_of(L);
  return index > 0 || is_pseudo_index(thread, index) ? index : static_cast<int>(thread.top - thread.base) + 1 + index;
}

int lua_checkstack(lua_State* L, int slots) {
  Thread& thread = thread_of(L);
  if (slots + (thread.top - thread.base) > rule::largest_native_frame(thread.state.dialect)) return 0;
  if (slots > thread.stack_end - thread.top && !Call(thread).make_room(slots)) return 0;
  if (slots > 0) promise_room(thread, slots);
  return 1;
}

void luaL_checkstack(lua_State* L, int slots, const char* purpose) {
  if (lua_checkstack(L, slots) != 0) return;
  luaL_error(L, purpose != nullptr ? "stack overflow (%s)" : "stack overflow", purpose);
}

void lua_pushvalue(lua_State* L, int index) { push(thread_of(L), at(L, index)); }

void lua_copy(lua_State* L, int from, int to) { store(thread_of(L), to, at(L, from)); }

void lua_rotate(lua_State* L, int index, int places) {
  Thread& thread = thread_of(L);
  Value* first = index > 0 ? thread.base + index - 1 : thread.top + index;
  Value* last = thread.top - 1;
  if (first >= last) return;
  // lua_insert and lua_remove: each value changes places with the one that is carried along.
  if (places == 1) {
    for (Value carried = *last; first <= last; ++first) std::swap(carried, *first);
  } else if (places == -1) {
    for (Value carried = *first; last >= first; --last) std::swap(carried, *last);
  } else {
    std::rotate(first, places >= 0 ? thread.top - places : first - places, thread.top);
  }
}

void lua_insert(lua_State* L, int index) { lua_rotate(L, index, 1); }

void lua_remove(lua_State* L, int index) {
  lua_rotate(L, index, -1);
  --thread_of(L).top;
}

void lua_replace(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  store(thread, index, thread.top[-1]);
  --thread.top;
}

void lua_xmove(lua_State* from, lua_State* to, int count) {
  if (from == to) return;
  Thread& target = thread_of(to);
  guarded(target, [&] { target.reserve(count); });
  move_values(thread_of(from), target, count);
}

void lua_toclose(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  guarded(thread, [&] { mark_to_close(thread, thread.base + lua_absindex(L, index) - 1); });
}

void lua_closeslot(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const std::uint32_t level = thread.index_of(&at(thread, index));
  guarded_run(thread, [&] { close_variables(thread, level); });
  thread.stack[level] = {};
}
