#include "vm/jit/builder/core/new_closures.h"

#include <algorithm>

#include "compiler/dialect/execution.h"
#include "vm/jit/builder/core/layout.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {

// The helper also notes that a function has got its second closure, and reuses one where the dialect does.
bool NewClosures::can_make_in_line(const Emitter& b, const Function& function) {
  return b.code.uses(Optimization::inline_closures) && !rule::reuses_closures(b.state.dialect) &&
         function.has_many_closures && function.proto->captures.size() <= VirtualObject::most_closed_captures;
}

NewClosures::NewClosures(Emitter& emitter, Stack& stack, std::span<VirtualObject* const> escaping,
                         std::optional<int> closing_level)
    : b_(emitter), stack_(stack), variables_(emitter.pool), kept_variables_(emitter.pool) {
  for (const VirtualObject* object : escaping) {
    if (!object->is_closure()) continue;
    is_in_line_ &= can_make_in_line(b_, *object->function);
    for_each_captured_slot(*object, [&](int slot) {
      const auto place = std::ranges::lower_bound(variables_, slot, {}, &Variable::slot);
      if (place == variables_.end() || place->slot != slot)
        variables_.insert(place, {slot, origin_for(slot, closing_level)});
    });
    for (std::size_t index = 0; index < object->slots.size(); ++index) {
      if (object->has_closed(index)) kept_variables_.push_back({object, index});
    }
  }
  is_in_line_ &= std::ranges::count(variables_, Origin::searched, &Variable::origin) <= 1;
  is_in_line_ |= !kept_variables_.empty();  // the helper would look for those on the stack
  if (is_in_line_) return;
  for (Variable& variable : variables_) variable.origin = Origin::searched;
}

NewClosures::Origin NewClosures::origin_for(int slot, std::optional<int> closing_level) const {
  if (closing_level && slot >= *closing_level && !stack_[slot].is_open) return Origin::closed;
  for (int above = slot; above < stack_.size(); ++above) {
    if (stack_[above].is_open) return Origin::searched;
  }
  return Origin::pushed;
}

void NewClosures::allocate_upvalues() {
  if (!is_in_line_) return;
  for (Variable& variable : variables_) {
    if (variable.origin == Origin::searched) {
      variable.upvalue = b_.call_helper(helpers::capture, stack_.pointer_to(variable.slot));
      b_.guard(!is_equal(variable.upvalue, 0), ExitReason::rare_case);
    } else {
      variable.upvalue = allocate_cell(b_, size_class_of(sizeof(Upvalue)));
    }
  }
  for (KeptVariable& kept : kept_variables_) kept.upvalue = allocate_cell(b_, size_class_of(sizeof(Upvalue)));
}

Node* NewClosures::allocate(const VirtualObject& closure, Node* parent) {
  Node* function = b_.object_constant(closure.function);
  Node* cell = nullptr;
  if (is_in_line_) {
    cell = allocate_cell(b_, size_class_of(Closure::size_for(closure.function->proto->captures.size())));
  } else {
    cell = b_.call_helper(helpers::make_closure, function, parent, stack_.pointer_to(closure.frame_base));
    b_.guard(!is_equal(cell, 0), ExitReason::rare_case);
  }
  return cell;
}

void NewClosures::initialize_upvalues() {
  for (const auto [slot, origin, upvalue] : variables_) {
    if (origin == Origin::closed) {
      initialize_closed(upvalue, stack_.read(slot));
      continue;
    }
    stack_.open(slot);
    if (origin == Origin::searched) continue;
    b_.store({.start = upvalue, .label = "header"}, header_of<Upvalue>());
    b_.store(member::location.of(upvalue).untracked(), stack_.pointer_to(slot));
    const Address first_open = member::open_upvalues.of(running_thread(b_));
    b_.store(member::next_open.of(upvalue), b_.load(first_open));
    b_.store(first_open, upvalue);
  }
  for (const auto [closure, index, upvalue] : kept_variables_)
    initialize_closed(upvalue, b_.current(closure->slots[index]));
}

void NewClosures::initialize_closed(Node* upvalue, Boxed value) {
  const Address closed{upvalue, offsetof(Upvalue, closed)};
  b_.store({.start = upvalue, .label = "header"}, header_of<Upvalue>());
  b_.store(member::location.of(upvalue).untracked(), b_.pointer_to(closed));
  store_value(b_, ValueAddress::at(closed), value);
}

Node* NewClosures::upvalue_for(const VirtualObject& closure, std::size_t index, Node* parent) {
  const auto is_it = [&](const KeptVariable& kept) { return kept.closure == &closure && kept.index == index; };
  if (closure.has_closed(index)) return std::ranges::find_if(kept_variables_, is_it)->upvalue;
  const Capture& capture = closure.function->proto->captures[index];
  if (!capture.in_stack) return b_.load(upvalue_address(parent, capture.index).untracked());
  return std::ranges::find(variables_, closure.frame_base + capture.index, &Variable::slot)->upvalue;
}

void NewClosures::initialize(const VirtualObject& closure, Node* cell, Node* parent) {
  if (is_in_line_) fill_in(closure, cell, parent);
  b_.know(member::function.of(cell), b_.object_constant(closure.function));
}

void NewClosures::fill_in(const VirtualObject& closure, Node* cell, Node* parent) {
  const std::span<const Capture> captures = closure.function->proto->captures;
  b_.store({.start = cell, .label = "header"}, header_of<Closure>(closure.function, captures.size()));
  b_.store(member::function.of(cell).untracked(), b_.object_constant(closure.function));
  for (std::size_t index = 0; index < captures.size(); ++index)
    b_.store(upvalue_address(cell, index).untracked(), upvalue_for(closure, index, parent));
}

}  // namespace perigee::jit
