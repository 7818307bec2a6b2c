// Reading from a table when the inline cache or the array does not have the answer.
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/table_access.h"
#include "vm/runtime/indexing.h"

namespace perigee {
namespace {

Value object_of(Value* base, const Instruction* pc) {
  return pc->plain == Opcode::get_global ? *upvalue_of(base, pc->b).location : at(base, pc->b);
}

template <Opcode opcode>
PERIGEE_INLINE void search_chain(State& state, Value* base, Instruction* pc) {
  if (!try_get_by_name<opcode>(state, base, pc)) [[unlikely]]
    PERIGEE_TAIL return get_generally(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc + 2);
}

}  // namespace

[[gnu::noinline]] void get_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const Value object = object_of(base, pc);
  const Value key = is_cached(pc->plain) ? pc->cache().key : computed_key_of(base, pc);
  if (pc->plain == Opcode::get_method) (&at(base, pc->a))[1] = object;
  const IndexResult result = follow_index(thread, object, key);
  if (!result.function.is_nil()) return call_metamethod(thread, result.function, {result.value, key});
  at(base, pc->a) = result.value;
  resume_at(state, base, pc + size_of(pc->plain));
}

void get_field_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_field>(state, base, pc);
}

void get_global_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_global>(state, base, pc);
}

void get_method_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_method>(state, base, pc);
}

void get_outside_array(State& state, Value* base, Instruction* pc) {
  if (!try_get_by_key(base, pc)) PERIGEE_TAIL return get_generally(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

}  // namespace perigee
