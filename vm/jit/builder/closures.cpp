#include "vm/jit/builder/closures.h"

#include <algorithm>

#include "vm/jit/builder/core/new_closures.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

// Where a captured variable is.
struct Captured {
  int slot = 0;                           // if the closure is virtual, and has captured this
  const VirtualObject* keeper = nullptr;  // or the virtual closure that has it at that index, once its scope has ended
  Node* cell = nullptr;                   // otherwise, the Upvalue
};

Captured find_captured(Builder& b, int index) {
  Node* closure = b.stack.read_payload(b.frame().base - 1);
  while (const VirtualObject* object = b.objects.find(closure)) {
    if (object->has_closed(index)) return {.slot = index, .keeper = object};
    const Capture& capture = object->function->proto->captures[index];
    if (capture.in_stack) return {.slot = object->frame_base + capture.index};
    closure = b.current(object->owner);
    index = capture.index;
  }

  Closure* known = closure->is_constant() ? closure->as<Closure>() : nullptr;
  if (known != nullptr && !known->upvalues()[index]->is_tampered &&
      !(known->has_changed_environment && index == environment_capture)) {
    b.dependencies.assume_untampered(*known, index);
    return {.cell = b.object_constant(known->upvalues()[index])};
  }
  Node* cell = b.load(upvalue_address(closure, index));
  if (Object* usual = b.feedback().objects().upvalue.object; usual != nullptr && !cell->is_constant())
    b.guard(is_equal(cell, b.object_constant(usual)));
  return {.cell = b.current(cell)};
}

// An upvalue that is closed stays so.
bool is_known_closed(const Node* cell) { return cell->is_constant() && !cell->as<Upvalue>()->is_open(); }

ValueAddress variable_in(Builder& b, Node* cell) {
  const Address start =
      is_known_closed(cell) ? Address{cell, offsetof(Upvalue, closed)} : Address{b.load(member::location.of(cell))};
  return ValueAddress::at(start, alias::upvalue_tag, alias::upvalue_payload);
}

// No store of compiled code changes a variable that nothing assigns, unless the debug library has joined it to another.
bool stays_while_code_runs(Builder& b, int index) {
  const Function& function = b.frame().function();
  if (!b.code.uses(Optimization::invariant_upvalues) || function.chunk->has_joined_upvalues ||
      !b.options.immutability.is_immutable(function, index)) {
    return false;
  }
  b.dependencies.assume_no_joined_upvalues(*function.chunk);
  return true;
}

// The virtual closures that outlive variables of theirs. One that only those variables hold dies with them.
List<VirtualObject*> closures_over(Builder& b, int level) {
  InlineFrame& frame = b.frame();
  const RegisterSet& live_after = frame.profile.flow().live_at(frame.profile.index_of(b.pc() + 1));
  List<VirtualObject*> surviving(b.pool);
  for (int slot = 0; slot < b.stack.size(); ++slot) {
    const auto position = static_cast<std::size_t>(slot - frame.base);
    if (slot < level || position >= live_after.size() || live_after[position])
      b.objects.collect(b.stack[slot].payload, surviving);
  }
  std::erase_if(surviving, [&](const VirtualObject* object) {
    bool captures_one = false;
    for_each_captured_slot(*object, [&](int slot) { captures_one |= slot >= level; });
    return !captures_one;
  });
  return surviving;
}

// A variable that two closures share needs a real upvalue.
bool can_keep_variables(Builder& b, const VirtualObject& closure, std::span<VirtualObject* const> all, int level) {
  bool is_shared = false;
  for_each_captured_slot(closure, [&](int slot) {
    if (slot < level) return;
    is_shared |= b.stack[slot].is_open;
    for (const VirtualObject* other : all)
      for_each_captured_slot(*other, [&](int its_slot) { is_shared |= other != &closure && its_slot == slot; });
  });
  return !is_shared && NewClosures::can_make_in_line(b, *closure.function);
}

void move_variables_into(Builder& b, VirtualObject& closure, int level) {
  const std::span<const Capture> captures = closure.function->proto->captures;
  if (closure.slots.empty()) {
    closure.slots = b.graph.arena.make_array<Boxed>(captures.size());
    std::ranges::fill(closure.slots, nil(b));
  }
  for (std::size_t index = 0; index < captures.size(); ++index) {
    const int slot = closure.frame_base + captures[index].index;
    if (!captures[index].in_stack || closure.has_closed(index) || slot < level) continue;
    closure.slots[index] = b.stack.read(slot);
    closure.closed_captures |= 1U << index;
  }
}

void close_virtual_closures(Builder& b, int level) {
  const List<VirtualObject*> closures = closures_over(b, level);
  List<VirtualObject*> escaping(b.pool);
  for (const VirtualObject* closure : closures) {
    if (!can_keep_variables(b, *closure, closures, level)) b.objects.collect(closure->identity, escaping);
  }
  b.objects.materialize_together(escaping, level);
  for (const VirtualObject* closure : closures) {
    if (b.objects.find(closure->identity) != nullptr) move_variables_into(b, b.objects.edit(closure->identity), level);
  }
}

// Closures that escape together may all have to be allocated in line, each as one cell. So one that is too large for a
// cell is made at once, and after all that would escape with it.
Node* make_large_closure(Builder& b, const VirtualObject& closure) {
  b.objects.materialize(closure.owner);
  for_each_captured_slot(closure, [&](int slot) {
    if (Node* payload = b.stack[slot].payload) b.objects.materialize(payload);
  });
  return b.objects.materialize(b.objects.add(closure));
}

}  // namespace

Boxed read_upvalue(Builder& b, int index, TagSet seen) {
  const auto [slot, keeper, cell] = find_captured(b, index);
  if (keeper != nullptr) return b.current(keeper->slots[slot]);
  if (cell == nullptr) return b.stack.read(slot);
  if (b.code.uses(Optimization::constant_upvalues) && cell->is_constant() && !cell->as<Upvalue>()->is_tampered &&
      b.options.immutability.is_immutable(b.frame().function(), index)) {
    b.dependencies.assume_untampered(*cell->as<Upvalue>());
    return b.constant_value(*cell->as<Upvalue>()->location);
  }
  ValueAddress variable = variable_in(b, cell);
  if (stays_while_code_runs(b, index))
    variable = {variable.tag.in_class(alias::constant), variable.payload.in_class(alias::constant)};
  const Boxed value = load_value(b, variable, seen);
  Closure* observed = b.observed.of(b.stack[b.frame().base - 1].payload);
  if (observed != nullptr && observed->function == &b.frame().function())
    b.observed.add(value.payload, *observed->upvalues()[index]->location);
  return value;
}

void translate_set_upvalue(Builder& b) {
  const int source = b.slot_at(b.pc()->a);
  const auto [slot, keeper, cell] = find_captured(b, b.pc()->b);
  if (keeper != nullptr) {
    b.objects.edit(keeper->identity).slots[slot] = b.stack.read(source);
    go_on(b);
  }
  if (cell == nullptr) {
    b.stack.copy(slot, source);
    go_on(b);
  }
  const Boxed value = b.objects.materialize(b.stack.read(source));
  store_value(b, variable_in(b, cell), value);
  write_barrier(b, cell, value);
  if (!is_known_closed(cell)) b.stack.forget_open_slots();
  go_on(b);
}

void translate_closure(Builder& b) {
  const InlineFrame& frame = b.frame();
  Function* function = frame.function().children()[b.pc()->child];
  if (function == nullptr) b.exit(ExitReason::new_path);  // the interpreter loads it when it first gets here
  b.object_constant(function);
  const VirtualObject made{
      .owner = b.stack.read_payload(frame.base - 1), .function = function, .frame_base = frame.base};
  const bool fits_cell = Closure::size_for(function->proto->captures.size()) <= largest_cell_size;
  Node* closure = fits_cell ? b.objects.add(made) : make_large_closure(b, made);
  b.stack.write(b.slot_at(b.pc()->a), boxed(b, Tag::closure, closure), function);
  go_on(b);
}

void translate_close(Builder& b) {
  const int level = b.slot_at(b.pc()->a);
  if (b.frame().may_close_variables) {
    b.stack.store_all();
    b.stack.close_from(level);
    b.stack.forget_from(level);
    fall_back(b);
  }
  close_virtual_closures(b, level);
  if (b.stack.close_from(level))
    b.call_writing_helper(alias::upvalues, helpers::close_upvalues, b.stack.pointer_to(level));
  go_on(b);
}

// Every generic `for` has one, and nearly always for nil.
void translate_mark_to_close(Builder& b) {
  if (b.frame().may_close_variables) fall_back(b);
  b.guard(!is_truthy(b.stack.read_tag(b.slot_at(b.pc()->a))), ExitReason::new_path);
  go_on(b);
}

}  // namespace perigee::jit
