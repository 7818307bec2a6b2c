#include "vm/jit/builder/core/new_closures.h"

#include <algorithm>

#include "vm/jit/builder/core/layout.h"
#include "vm/jit/runtime/helpers.h"

namespace perigee::jit {
namespace {

constexpr std::size_t most_upvalues_in_line = 12;

}  // namespace

// The helper also notes that a function has got its second closure, and reuses one where the dialect does.
NewClosures::NewClosures(Builder& builder, std::span<VirtualObject* const> escaping, std::optional<int> closing_level)
    : b_(builder),
      variables_(builder.pool),
      is_in_line_(builder.code.expands_in_line() && !builder.state.dialect.reuses_closures) {
  for (const VirtualObject* object : escaping) {
    if (!object->is_closure()) continue;
    is_in_line_ &=
        object->function->has_many_closures && object->function->proto->captures.size() <= most_upvalues_in_line;
    for_each_captured_slot(*object, [&](int slot) {
      const auto place = std::ranges::lower_bound(variables_, slot, {}, &Variable::slot);
      if (place == variables_.end() || place->slot != slot)
        variables_.insert(place, {slot, origin_for(slot, closing_level)});
    });
  }
  is_in_line_ &= std::ranges::count(variables_, Origin::searched, &Variable::origin) <= 1;
  if (is_in_line_) return;
  for (Variable& variable : variables_) variable.origin = Origin::searched;
}

NewClosures::Origin NewClosures::origin_for(int slot, std::optional<int> closing_level) const {
  if (closing_level && slot >= *closing_level && !b_.stack[slot].is_open) return Origin::closed;
  for (int above = slot; above < b_.stack.size(); ++above) {
    if (b_.stack[above].is_open) return Origin::searched;
  }
  return Origin::pushed;
}

void NewClosures::allocate_upvalues() {
  if (!is_in_line_) return;
  for (Variable& variable : variables_) {
    if (variable.origin == Origin::searched) {
      variable.upvalue = b_.call_helper(helpers::capture, b_.stack.pointer_to(variable.slot));
      b_.guard(!is_equal(variable.upvalue, 0), ExitReason::rare_case);
    } else {
      variable.upvalue = allocate_cell(b_, size_class_of(sizeof(Upvalue)));
    }
  }
}

Node* NewClosures::allocate(const VirtualObject& closure, Node* parent) {
  Node* function = b_.object_constant(closure.function);
  Node* cell = nullptr;
  if (is_in_line_) {
    cell = allocate_cell(b_, size_class_of(Closure::size_for(closure.function->proto->captures.size())));
  } else {
    cell = b_.call_helper(helpers::make_closure, function, parent, b_.stack.pointer_to(closure.frame_base));
    b_.guard(!is_equal(cell, 0), ExitReason::rare_case);
  }
  b_.know(member::function.of(cell), function);
  return cell;
}

void NewClosures::initialize_upvalues() {
  for (const auto [slot, origin, upvalue] : variables_) {
    if (origin != Origin::closed) b_.stack.capture(slot);
    if (origin == Origin::searched) continue;
    b_.store({.start = upvalue, .label = "header"}, header_of<Upvalue>());
    const Address closed{upvalue, offsetof(Upvalue, closed)};
    b_.store(member::location.of(upvalue).untracked(),
             origin == Origin::closed ? b_.pointer_to(closed) : b_.stack.pointer_to(slot));
    if (origin == Origin::closed) {
      store_value(b_, ValueAddress::at(closed), b_.stack.read(slot));
    } else {
      const Address first_open = member::open_upvalues.of(running_thread(b_));
      b_.store(member::next_open.of(upvalue), b_.load(first_open));
      b_.store(first_open, upvalue);
    }
  }
}

void NewClosures::initialize(const VirtualObject& closure, Node* cell, Node* parent) {
  if (!is_in_line_) return;
  const std::span<const Capture> captures = closure.function->proto->captures;
  b_.store({.start = cell, .label = "header"}, header_of<Closure>(closure.function, captures.size()));
  b_.store(member::function.of(cell).untracked(), b_.object_constant(closure.function));
  for (std::size_t index = 0; index < captures.size(); ++index) {
    const Capture& capture = captures[index];
    Node* upvalue = capture.in_stack
                        ? std::ranges::find(variables_, closure.frame_base + capture.index, &Variable::slot)->upvalue
                        : b_.load(upvalue_address(parent, capture.index).untracked());
    b_.store(upvalue_address(cell, index).untracked(), upvalue);
  }
}

}  // namespace perigee::jit
