#include "vm/jit/feedback/immutability.h"

#include "compiler/bytecode/step.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

using Assignments = std::map<const Proto*, RegisterSet>;

// Notes the captures that a function assigns, itself or in a function inside it.
const RegisterSet& find_assignments_inside(const Proto& proto, Assignments& assignments) {
  RegisterSet& assigned = assignments[&proto];
  for_each_step(proto, [&](int, const Step& step) {
    if (step.operation == Operation::move && step.a.kind == Operand::Kind::upvalue) assigned.set(step.a.index);
  });
  for (const Proto* child : proto.children) {
    const RegisterSet& inner = find_assignments_inside(*child, assignments);
    for (std::size_t index = 0; index < child->captures.size(); ++index) {
      if (inner[index] && !child->captures[index].in_stack) assigned.set(child->captures[index].index);
    }
  }
  return assigned;
}

// The registers that are assigned while a closure has them, by the function or by any closure.
RegisterSet assigned_registers(const Proto& proto, Assignments& assignments) {
  RegisterSet assigned;
  const OpenRegisters open(proto);
  for_each_step(proto, [&](int pc, const Step& step) {
    const bool only_reads = step.operation == Operation::set || step.operation == Operation::set_list ||
                            step.operation == Operation::return_values || step.operation == Operation::mark_to_close ||
                            step.operation == Operation::require_nil;
    if (step.a.kind != Operand::Kind::reg || only_reads) return;
    const int count = step.operation == Operation::load_nil ? step.count : 1;
    assigned |= open.at(pc) & registers_from(step.a.index) & ~registers_from(step.a.index + count);
  });
  for (const Proto* child : proto.children) {
    for (std::size_t index = 0; index < child->captures.size(); ++index) {
      if (assignments[child][index] && child->captures[index].in_stack) assigned.set(child->captures[index].index);
    }
  }
  return assigned;
}

// A variable that anyone assigns is assigned for all who share it.
void spread_assignments(const Proto& proto, Assignments& assignments) {
  if (proto.children.empty()) return;
  const RegisterSet registers = assigned_registers(proto, assignments);
  for (const Proto* child : proto.children) {
    for (std::size_t index = 0; index < child->captures.size(); ++index) {
      const Capture& capture = child->captures[index];
      assignments[child][index] = (capture.in_stack ? registers : assignments[&proto])[capture.index];
    }
    spread_assignments(*child, assignments);
  }
}

}  // namespace

bool Immutability::is_immutable(const Function& function, int upvalue) {
  const Proto* main = function.chunk->chunk->main;
  auto chunk = chunks_.find(main);
  if (chunk == chunks_.end()) {
    Assignments assignments;
    if (function.chunk->chunk->arena.reserved_bytes() <= tuning::largest_analyzed_chunk) {
      find_assignments_inside(*main, assignments);
      spread_assignments(*main, assignments);
    }
    chunk = chunks_.emplace(main, std::move(assignments)).first;
  }
  return !chunk->second.empty() && !chunk->second[function.proto][upvalue];
}

}  // namespace perigee::jit
