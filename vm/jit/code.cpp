#include "vm/jit/code.h"

#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"

namespace perigee::jit {
namespace {

void resume_interpreted(State& state, Value* base, Instruction* pc) {
  resume_at(state, base, reinterpret_cast<Detour::WayBack*>(pc)->alternative.original);
}

void return_to_interpreter(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return return_to_call(state, base, pc);
}

}  // namespace

Detour::Detour(Instruction* original, Code* owner) : header{original, owner} {
  const int size = size_of(original->plain);
  std::copy_n(original, size, copy());
  copy()->opcode = copy()->plain;
  link_call(*copy());
  if (original->plain == Opcode::new_table) TableSite::of(copy()).last_table = nullptr;

  const auto add_way_back = [&](bool has_jumped, Instruction* alternative) {
    WayBack& way = way_back(has_jumped);
    way.instruction.opcode = way.instruction.plain = Opcode::enter_compiled;
    way.instruction.handler = resume_interpreted;
    way.alternative = {alternative, owner};
  };
  add_way_back(false, original + size);
  if (!has_jump(original->plain)) return;
  add_way_back(true, original->target());
  copy()->set_jump(sizeof(Instruction) + sizeof(WayBack));
  if (format_of(original->plain) == Format::flow) copy()->more.e = Interpreter::never_hot;
}

bool Assumptions::hold(const Space& space) const {
  return (space.shapes.metamethods_in_use & absent_metamethods) == 0 &&
         std::ranges::all_of(tables, [](const OnTable& each) {
           return each.table->shape->watch == each.watch && (each.slot == no_slot || !each.watch->changed[each.slot]) &&
                  (!each.is_on_structure || each.watch->is_structure_relied_on);
         });
}

void Code::redirect_detours() {
  start.instruction.handler = resume_interpreted;
  for (Detour& detour : detours) {
    detour.way_back(false).instruction.handler = resume_interpreted;
    if (has_jump(detour.copy()->plain)) detour.way_back(true).instruction.handler = resume_interpreted;
    if (detour.callee_base != 0) detour.copy()->handler = return_to_interpreter;
  }
}

}  // namespace perigee::jit
