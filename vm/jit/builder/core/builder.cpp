#include "vm/jit/builder/core/builder.h"

#include "vm/loader/instruction_weights.h"

namespace perigee::jit {

Builder::Builder(State& runtime, Graph& built, Code& compiled, const BuildOptions& given, Translator translator)
    : Emitter(runtime, built, compiled, given),
      translate_instruction(translator),
      objects(*this, path_, stack),
      stack(*this, path_, objects),
      observed(compiled, given.base, pool),
      direct_entry(pool) {}

void Builder::begin_instruction(std::uint32_t place) {
  graph.budget.spend(path_.slots.size());
  path_.replaced.clear();
  path_.place = place;
  if (!graph.counts_instructions) return;
  path_.weight = weight_of(frame().function(), pc());
  add_checkpoint();
}

void Builder::count_instruction() {
  if (path_.weight != 0) emit(Op::count_instructions, {constant(path_.weight)});
}

void Builder::add_weight_of_metamethod() {
  if (graph.counts_instructions) path_.weight += weight_of_metamethod(frame().function(), pc());
}

void Builder::hand_over(Op op, Node* handler, int base, Fallback& fallback) {
  count_instruction();
  path_.weight = 0;
  emit(op, {handler, stack.pointer_to(base)}, reinterpret_cast<std::intptr_t>(&fallback));
  for (Slot& each : path_.slots) {
    each.drop_computed_nodes();
    each.is_saved = false;
    if (each.tag == nullptr && each.payload == nullptr) each.stored_tag.reset();  // the collector clears dead slots
  }
  stack.forget_open_slots();
  path_.facts.clear();
  path_.objects.clear();
  path_.replaced.clear();
  path_.exit = nullptr;
}

}  // namespace perigee::jit
