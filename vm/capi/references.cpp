// luaL_ref: integer keys under which C code keeps values alive in a table.
#include "vm/capi/slots.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// The free references of a table form a list through their own entries, which ends with 0. So no entry is ever nil,
// and the table's length gives the next new one.
class References {
 public:
  References(State& state, Table& table)
      : state_(state), table_(table), head_key_(rule::free_reference_key(state.dialect)) {}

  std::int64_t add(Value value) {
    const Value head = table_.get_integer(head_key_);
    if (!head.is_integer() && head_key_ > 0) table_.set_integer(state_, head_key_, Value::integer(0));
    const bool reuses = head.is_integer() && head.as_integer() != 0;
    const std::int64_t reference = reuses ? head.as_integer() : next_new();
    if (reuses) table_.set_integer(state_, head_key_, table_.get_integer(reference));
    table_.set_integer(state_, reference, value);
    return reference;
  }

  void remove(std::int64_t reference) {
    const Value head = table_.get_integer(head_key_);
    table_.set_integer(state_, reference, head.is_nil() ? Value::integer(0) : head);
    table_.set_integer(state_, head_key_, Value::integer(reference));
  }

 private:
  [[nodiscard]] std::int64_t next_new() const { return table_.length(state_) + 1; }

  State& state_;
  Table& table_;
  int head_key_;
};

}  // namespace

int luaL_ref(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value value = thread.top[-1];
  References references(thread.state, *at(thread, index).as_table());
  const std::int64_t reference = value.is_nil() ? LUA_REFNIL : guarded(thread, [&] { return references.add(value); });
  --thread.top;
  return static_cast<int>(reference);
}

void luaL_unref(lua_State* L, int index, int reference) {
  if (reference < 0) return;
  Thread& thread = thread_of(L);
  try {
    References(thread.state, *at(thread, index).as_table()).remove(reference);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the value is let go, and only its key is lost
  }
}
