#include "vm/jit/builder/core/loop.h"

#include <algorithm>

namespace perigee::jit {
namespace {

bool may_be_new_table(const Node* payload) {
  const auto is_new_table = [](const Node* node) {
    return node->op == Op::new_table || node->op == Op::new_cdata || node->op == Op::escape;
  };
  return is_new_table(payload) || (payload->op == Op::phi && std::ranges::any_of(payload->inputs, is_new_table));
}

bool is_virtual(const Slot& slot) { return slot.payload != nullptr && slot.payload->is_virtual(); }

}  // namespace

Loop::Loop(Builder& builder, LoopPlan plan)
    : b_(builder),
      plan_(std::move(plan)),
      slots_(builder.pool),
      objects_(builder.pool),
      new_tables_(builder.pool),
      misfits_(builder.pool) {
  b_.objects.count_unmade_garbage();
  allocate_objects();
  std::erase_if(plan_.variables, [this](LoopPlan::Variable each) { return b_.stack[each.slot].is_open; });
  for (int slot = 0; slot < b_.stack.size(); ++slot) {
    b_.observed.note_saved(slot, b_.stack[slot].payload);
    if (!is_virtual(b_.stack[slot])) b_.stack.save(slot);
  }
  b_.stack.store_list_end();
  enter_head();
}

// Tables are allocated, since the body may change them. The pass escape_analysis can undo that.
void Loop::allocate_objects() {
  b_.objects.drop_unreachable();
  for (const int slot : plan_.captured) b_.stack.open(slot);
  for (const VirtualObject* object : List<VirtualObject*>(b_.path().objects)) {
    if (!can_stay_virtual(*object)) b_.objects.materialize(object->identity);
  }
  for (const VirtualObject* closure : b_.path().objects) add_captured_variables(*closure);
  for (const LoopPlan::Variable variable : plan_.variables) {
    if (Node* payload = b_.stack[variable.slot].payload) b_.objects.materialize(payload);
  }
}

bool Loop::can_stay_virtual(const VirtualObject& object) const {
  if (!object.is_closure() || !plan_.keeps_closures_virtual) return false;
  for (int index = 0; index < std::ssize(object.slots); ++index) {
    if (object.has_closed(index) && !b_.options.immutability.is_immutable(*object.function, index)) return false;
  }
  return true;
}

// An inlined call of the closure assigns those slots directly.
void Loop::add_captured_variables(const VirtualObject& closure) {
  const std::span<const Capture> captures = closure.function->proto->captures;
  for (int index = 0; index < std::ssize(captures); ++index) {
    const int slot = closure.frame_base + captures[index].index;
    if (!captures[index].in_stack || closure.has_closed(index) ||
        b_.options.immutability.is_immutable(*closure.function, index)) {
      continue;
    }
    std::erase_if(plan_.variables, [=](LoopPlan::Variable each) { return each.slot == slot; });
    plan_.variables.push_back({slot, false});
  }
}

void Loop::enter_head() {
  const std::span<int> variables = b_.graph.arena.make_array<int>(plan_.variables.size());
  std::ranges::transform(plan_.variables, variables.begin(), &LoopPlan::Variable::slot);
  for (const int slot : variables) {
    if (const Slot& known = b_.stack[slot]; tag_of(known.tag) && !known.is_saved)
      b_.emit(Op::assume_slot_tag, {known.tag}, slot);
  }
  head_ = b_.graph.add_block(b_.path().frequency * plan_.iterations);
  head_->relative_frequency = plan_.iterations;
  head_->is_loop_head = true;
  head_->may_hoist_checks = plan_.may_hoist_checks;
  head_->variables = variables;
  b_.path().block->connect_to(head_);
  b_.emit(Op::jump);

  Path path = b_.take_path();
  path.block = head_;
  path.frequency = head_->frequency;
  path.exit = nullptr;
  path.facts.clear();
  path.replaced.clear();
  path.loop = scope_ = b_.pool.make<LoopScope>(path.loop, variables);
  for (Slot& slot : path.slots) {
    if (!is_virtual(slot)) slot.drop_computed_nodes();
    if (slot.is_open) slot = {.is_open = true, .written_after_head = slot.written_after_head};
    if (slot.tag == nullptr || !slot.is_stored) slot.stored_tag.reset();
  }
  for (const auto [index, keeps_tag] : plan_.variables) {
    Slot& slot = path.slots[index];
    Node* tag = keeps_tag ? slot.tag : nullptr;
    slot = {.tag = tag, .stored_tag = tag_of(tag), .is_saved = true, .written_after_head = slot.written_after_head};
  }
  slots_ = path.slots;
  objects_ = path.objects;
  b_.resume(std::move(path));
  number_ = b_.stack.count_loop_head();
  b_.add_checkpoint();
}

bool Loop::is_variable(int slot) const { return std::ranges::count(head_->variables, slot) != 0; }

bool Loop::fits_head() const {
  const auto fits = [this](int index) {
    const Slot& now = b_.stack[index];
    const Slot& at_head = slots_[index];
    if (now.is_open) return at_head.is_open;
    if (!is_variable(index)) return now.written_after_head < number_;
    return at_head.tag == nullptr || now.tag == at_head.tag;
  };
  const auto is_unchanged = [this](const VirtualObject* object) { return b_.objects.find(object->identity) == object; };
  return std::ranges::all_of(plan_.live, fits) && std::ranges::all_of(objects_, is_unchanged);
}

void Loop::jump_back() {
  for (const int slot : plan_.live) {
    if (slots_[slot].is_open) b_.stack.open(slot);
  }
  for (const int slot : head_->variables) {
    Node* payload = b_.stack[slot].payload;
    if (payload != nullptr && may_be_new_table(b_.objects.materialize(payload)) &&
        std::ranges::count(new_tables_, slot) == 0) {
      new_tables_.push_back(slot);
    }
  }
  if (!fits_head()) {
    misfits_.push_back(b_.take_path());
    b_.end_path();
  }
  b_.objects.count_unmade_garbage();
  for (const int slot : head_->variables) b_.stack.save(slot);
  b_.stack.store_list_end();
  b_.path().block->connect_to(head_);
  b_.emit(Op::jump);
  b_.end_path();
}

List<Path> Loop::finish() {
  head_->is_loop_head = head_->predecessors.size() > 1;
  scope_->is_finished = true;
  if (head_->is_loop_head && b_.code.uses(Optimization::escape_analysis))
    scope_->new_tables = b_.graph.arena.copy<int>(new_tables_);
  if (scope_->outer == nullptr) b_.observed.forget_saved();
  return std::move(misfits_);
}

// If escape analysis keeps a variable's table virtual through the loop, it needs a place to allocate it afterwards.
void leave_finished_loops(Builder& b, Path& path) {
  for (; path.loop != nullptr && path.loop->is_finished; path.loop = path.loop->outer) {
    const std::span<const int> new_tables = path.loop->new_tables;
    if (new_tables.empty()) continue;
    b.on_path(path, [&] {
      for (const int slot : new_tables) {
        if (slot >= b.stack.size() || !b.stack[slot].is_saved) continue;
        const Boxed value = b.stack.read(slot);
        if (value.payload == nullptr || value.payload->block == nullptr || value.payload->rep != Rep::word) continue;
        Node* table = b.emit(Op::escape, {value.payload});
        table->exit = b.frame_state(ExitReason::rare_case);
        b.stack.write(slot, {value.tag, table});
      }
    });
  }
}

}  // namespace perigee::jit
