#include "vm/jit/builder/core/loop.h"

#include <algorithm>

namespace perigee::jit {

Loop::Loop(Builder& builder, LoopKnowledge& knowledge, List<int> live, float turns)
    : b_(builder),
      knowledge_(knowledge),
      believed_(knowledge.changes),
      live_(std::move(live)),
      variables_(builder.pool),
      tables_(builder.pool),
      entry_(builder.pool),
      depth_(builder.path().changes.size() + 1) {
  knowledge_.calls_for_a_turn = 0;
  prepare_entry();
  head_ = b_.graph.add_block(b_.path().frequency * turns);
  head_->is_loop_head = true;
  for (const int slot : live_) {
    if (may_carry(slot)) {
      tables_.emplace_back(b_, slot, head_);
    } else if (believed_.slots[slot]) {
      add_variable(slot);
    }
  }
  b_.path().block->connect_to(head_);
  b_.emit(Op::jump);
  entry_ = b_.path();
  first_inner_node_ = b_.graph.nodes.size();

  Path path = b_.take_path();
  enter_head(path);
  b_.resume(std::move(path));
  for (CarriedTable& table : tables_) table.enter_head();
  b_.objects.forget_unmade_garbage();  // a carried table only takes the place of another
}

void Loop::prepare_entry() {
  if (!knowledge_.is_known) {
    // The first attempt only finds out what the body does, so it must not take any branch for granted. It does
    // keep a callback that the loop never assigns: a call of an unknown one would count against all later attempts.
    b_.attempt.is_sound = false;
    believed_.aliases = ~Aliases{0};
    believed_.slots = knowledge_.own_slots;
  }
  b_.hook_counter.flush();
  b_.objects.count_unmade_garbage();
  if (believed_.has_call) b_.stack.store_all();
  b_.objects.drop_unreachable();
  for (const VirtualObject* object : List<VirtualObject*>(b_.path().objects)) {
    if (knowledge_.may_change(*object) && b_.objects.find(object->identity) != nullptr)
      b_.objects.materialize(object->identity);
  }
  for (const int slot : live_) {
    if (believed_.opened[slot]) b_.stack.open(slot);
    if (Node* payload = b_.stack[slot].payload; payload != nullptr && believed_.slots[slot] && !may_carry(slot))
      b_.objects.materialize(payload);
  }
}

bool Loop::may_carry(int slot) const {
  return knowledge_.is_known && believed_.slots[slot] && !knowledge_.cannot_carry[slot] &&
         CarriedTable::find(b_, slot) != nullptr;
}

// Across a call, everything is in memory anyway, so a loop with one keeps its variables there.
void Loop::add_variable(int slot) {
  if (const Node* own = b_.stack[slot].tag; own != nullptr && own->meaning == Meaning::link)
    throw std::logic_error("a loop changes a frame's link");
  const bool is_in_memory = believed_.has_call || b_.stack[slot].is_open;
  Node* tag = is_in_memory ? b_.stack[slot].tag : b_.stack.read_tag(slot);
  const TagSet tags = (tag != nullptr ? tag->tags : TagSet::all()) | knowledge_.tags[slot];
  Boxed value{tag};
  if (tags.size() != 1 || !tag->is_constant()) {
    value.tag = is_in_memory ? nullptr : b_.graph.add_phi(head_, Rep::word, 0);
    if (!is_in_memory) value.tag->tags = tags;
  }
  if (!is_in_memory && !tags.is_within(boolean_tags | TagSet{Tag::nil}))
    value.payload = b_.graph.add_phi(head_, tags.is_only(Tag::floating) ? Rep::floating : Rep::word, 0);
  add_input(variables_.emplace_back(slot, value, is_in_memory, List<Boxed>(b_.pool)));
  if (value.payload != nullptr) b_.samples.add(value.payload, b_.samples.of(b_.stack[slot].payload));
}

void Loop::add_input(Variable& variable) {
  if (variable.is_in_memory) return b_.stack.store(variable.slot);
  Boxed value = b_.stack.read(variable.slot);
  if (const Node* phi = variable.value.payload) {
    Node* payload = value.payload != nullptr ? b_.objects.materialize(value.payload) : b_.constant(0);
    value.payload = phi->rep == Rep::floating ? b_.as_float(payload) : b_.as_word(payload);
  }
  variable.inputs.push_back(value);
}

// Leaves the path with only what holds in every turn.
void Loop::enter_head(Path& path) {
  path.block = head_;
  path.frequency = head_->frequency;
  path.exit = nullptr;
  path.unchecked_instructions = Path::never_checked;
  path.replaced.clear();
  path.changes.push_back(knowledge_.changes);
  std::erase_if(path.facts,
                [&](const Fact* fact) { return believed_.has_call || (fact->aliases & believed_.aliases) != 0; });
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    Slot& slot = path.slots[index];
    if (believed_.has_call) slot.drop_computed_nodes();
    // The body may store into any slot that is not up to date.
    if (!slot.is_stored || slot.tag == nullptr || believed_.slots[index]) slot.stored_tag.reset();
  }
  for (const Variable& variable : variables_) {
    Slot& slot = path.slots[variable.slot];
    slot = {.tag = variable.value.tag,
            .payload = variable.value.payload,
            .stored_tag = variable.is_in_memory ? tag_of(variable.value.tag) : std::nullopt,
            .is_stored = variable.is_in_memory,
            .is_open = slot.is_open};
  }
}

const Loop::Variable* Loop::integer_variable(int slot) const {
  const auto found = std::ranges::find(variables_, slot, &Variable::slot);
  if (found == variables_.end()) return nullptr;
  return found->value.payload != nullptr && tag_of(found->value.tag) == Tag::integer ? &*found : nullptr;
}

void Loop::find_counter(ForRegisters slots, bool steps_by_one) {
  const auto fixed_integer = [&](int slot) {
    return !believed_.slots[slot] && tag_of(b_.stack[slot].tag) == Tag::integer ? b_.stack[slot].payload : nullptr;
  };
  const Variable* index = integer_variable(slots.index);
  const Variable* visible = integer_variable(slots.variable);
  Node* limit = fixed_integer(slots.limit);
  const Node* step = steps_by_one ? b_.constant(1) : fixed_integer(slots.step);
  if (knowledge_.has_odd_counter || index == nullptr || visible == nullptr || limit == nullptr || step == nullptr)
    return;
  Node* first = index->inputs[0].payload;
  if (first != visible->inputs[0].payload || (!step->is(1) && !step->is(-1))) return;
  counter_slots_ = slots;
  counted_.emplace(b_, entry_, first_inner_node_,
                   CountedLoop::Counter{index->value.payload, visible->value.payload, first, limit, step->value()});
}

// One pass over an array that allocates nothing need not stop for the collector, and an interrupt can wait for its end.
bool Loop::is_brief() const {
  const auto may_take_long = [](const Node* node) {
    return node->op == Op::call_helper || node->op == Op::allocate || node->is_virtual();
  };
  return counted_ && counted_->is_relied_on() && !knowledge_.has_inner_loop &&
         std::ranges::none_of(std::span(b_.graph.nodes).subspan(first_inner_node_), may_take_long);
}

void Loop::jump_back() {
  Path path = b_.take_path();
  path.leave_loops(depth_);
  b_.resume(std::move(path));
  note_what_cannot_be_carried();
  for (const Variable& variable : variables_) {
    if (Node* payload = b_.stack[variable.slot].payload) b_.objects.materialize(payload);
  }
  b_.hook_counter.flush();
  if (!is_brief()) poll(b_, ExitReason::attention);
  count_run(b_);
  b_.objects.count_unmade_garbage();
  for (Variable& variable : variables_) add_input(variable);
  for (CarriedTable& table : tables_) {
    if (table.add_inputs()) continue;
    knowledge_.cannot_carry.set(table.slot());
    b_.attempt.is_sound = false;
  }
  check_beliefs();
  b_.path().block->connect_to(head_);
  b_.emit(Op::jump);
  b_.end_path();
}

// That spares an attempt. A table that refers to the one before it is a link of a list, and is real.
void Loop::note_what_cannot_be_carried() {
  for (const Variable& variable : variables_) {
    const VirtualObject* table = CarriedTable::find(b_, variable.slot);
    const auto has_previous = [&](std::span<Boxed> values) {
      return std::ranges::count(values, variable.value.payload, &Boxed::payload) != 0;
    };
    if (table == nullptr || has_previous(table->slots) || has_previous(table->items))
      knowledge_.cannot_carry.set(variable.slot);
  }
}

// On a path that is about to jump back.
void Loop::check_beliefs() {
  bool& is_sound = b_.attempt.is_sound;
  for (const Variable& variable : variables_) {
    const Node* tag = b_.stack[variable.slot].tag;
    const TagSet tags = tag != nullptr ? tag->tags : TagSet::all();
    knowledge_.tags[variable.slot] = knowledge_.tags[variable.slot] | tags;
    if (variable.value.tag != nullptr && !tags.is_within(variable.value.tag->tags)) is_sound = false;
  }

  const auto next_in = [&](int slot) { return integer_variable(slot)->inputs.back().payload; };
  if (counted_ && !counted_->stays_in_range(next_in(counter_slots_.index), next_in(counter_slots_.variable))) {
    if (counted_->is_relied_on()) {
      knowledge_.has_odd_counter = true;
      is_sound = false;
    }
    counted_.reset();  // the rest of the body must not rely on it either
  }

  const Changes& changes = b_.path().changes.back();
  Changes relevant{{}, {}, changes.aliases, changes.has_call};
  for (const int slot : live_) {
    relevant.slots[slot] = changes.slots[slot];
    relevant.opened[slot] = changes.opened[slot];
  }
  if (knowledge_.changes.add(relevant)) is_sound = false;
}

void Loop::note_object_changed(const VirtualObject& object) {
  if (object.identity->id >= first_inner_node_) return;
  if (!knowledge_.may_change(object)) knowledge_.changed_objects.push_back(object.site);
  b_.attempt.is_sound = false;
}

void Loop::finish() {
  for (const Variable& variable : variables_) {
    for (const auto part : {&Boxed::tag, &Boxed::payload}) {
      Node* phi = variable.value.*part;
      if (phi == nullptr || phi->op != Op::phi) continue;
      phi->inputs = b_.graph.arena.make_array<Node*>(variable.inputs.size());
      std::ranges::transform(variable.inputs, phi->inputs.begin(), part);
    }
  }
  for (CarriedTable& table : tables_) table.finish();
  knowledge_.is_known = true;
}

}  // namespace perigee::jit
