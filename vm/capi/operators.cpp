// Lua's operators, applied to values on the stack.
#include "vm/runtime/operators.h"

#include <array>

#include "vm/capi/slots.h"

using namespace perigee;
using namespace perigee::capi;

static_assert(static_cast<int>(Metamethod::bit_not) - static_cast<int>(Metamethod::add) == LUA_OPBNOT);

namespace {

Metamethod operator_numbered(const Dialect& dialect, int number) {
  constexpr std::array early_order{LUA_OPADD, LUA_OPSUB, LUA_OPMUL, LUA_OPDIV, LUA_OPMOD, LUA_OPPOW, LUA_OPUNM};
  if (rule::numbers_division_first(dialect)) number = early_order[number];
  return static_cast<Metamethod>(static_cast<int>(Metamethod::add) + number);
}

}  // namespace

void lua_arith(lua_State* L, int operation) {
  Thread& thread = thread_of(L);
  const Metamethod metamethod = operator_numbered(thread.state.dialect, operation);
  const int count = metamethod == Metamethod::negate || metamethod == Metamethod::bit_not ? 1 : 2;
  const Value result =
      guarded_run(thread, [&] { return arithmetic(thread, metamethod, thread.top[-count], thread.top[-1]); });
  thread.top -= count - 1;
  thread.top[-1] = result;
}

int lua_rawequal(lua_State* L, int left, int right) {
  const Value& first = at(L, left);
  const Value& second = at(L, right);
  return exists(first) && exists(second) && raw_equal(first, second);
}

int lua_compare(lua_State* L, int left, int right, int operation) {
  Thread& thread = thread_of(L);
  const Value& first = at(thread, left);
  const Value& second = at(thread, right);
  if (!exists(first) || !exists(second)) return 0;
  return guarded_run(thread, [&] {
    if (operation == LUA_OPEQ) return equal(thread, first, second);
    return operation == LUA_OPLT ? less(thread, first, second) : less_equal(thread, first, second);
  });
}

int lua_equal(lua_State* L, int left, int right) { return lua_compare(L, left, right, LUA_OPEQ); }
int lua_lessthan(lua_State* L, int left, int right) { return lua_compare(L, left, right, LUA_OPLT); }

void lua_concat(lua_State* L, int count) {
  Thread& thread = thread_of(L);
  if (count == 0) push_text(thread, "");
  if (count < 2) return;
  guarded_run(thread, [&] { concatenate(thread, count); });
  collect_if_due(thread);
}

void lua_len(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  push(thread, guarded_run(thread, [&] { return length(thread, at(thread, index)); }));
}
