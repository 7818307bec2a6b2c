// newproxy, which makes an empty userdata. Lua 5.1 has __gc and __len only for userdata.
#include "vm/runtime/metatables.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"

namespace perigee::legacy {
namespace {

// Its upvalue is a weak set of the metatables that it has made. A proxy may have no other, or it could pose as a
// userdata of a C module.
Outcome base_newproxy(Call call) {
  State& state = call.state();
  const Value model = call[1];
  Userdata* proxy = new_userdata(state, 0, 1);  // the user value is its environment
  call.push(proxy);
  if (!model.is_truthy()) return Outcome::results(1);

  Table* known = call.function().upvalues()[0].as_table();
  Table* metatable = model.is_boolean() ? new_table(state) : metatable_of(state, model);
  if (model.is_boolean()) {
    known->set(state, metatable, Value::boolean(true));
  } else {
    call.check(metatable != nullptr && known->get(metatable).is_truthy(), 1, "boolean or proxy expected");
  }
  set_metatable(state, proxy, metatable);
  return Outcome::results(1);
}

}  // namespace

void add_newproxy(State& state, Table* globals) {
  Table* known = new_table(state);
  const Rooted kept(state, known);
  set_named(state, known, "__mode", new_string(state, "k"));
  set_metatable(state, known, known);
  NativeFunction* function = new_native_function(state, base_newproxy, 1);
  function->upvalues()[0] = known;
  state.write_barrier(*function, kept.value);
  set_named(state, globals, "newproxy", function);
}

}  // namespace perigee::legacy
