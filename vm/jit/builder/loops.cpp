#include "vm/jit/builder/loops.h"

#include <algorithm>

#include "vm/jit/scratch.h"

namespace perigee::jit {

Loop::Loop(Emitter& emitter, LoopKnowledge& knowledge, std::vector<int> live, int first_own_slot, float turns)
    : emitter_(emitter),
      knowledge_(knowledge),
      believed_(knowledge.changes),
      live_(std::move(live)),
      entry_(emitter.pool),
      depth_(emitter.path.changes.size() + 1),
      was_right_(knowledge.is_known) {
  prepare_entry(first_own_slot);
  Path& path = emitter.path;
  head_ = emitter.graph.add_block(path.frequency * turns);
  head_->is_loop_head = true;
  for (const int slot : live_) {
    if (believed_.slots[slot]) add_variable(slot, head_);
  }
  Emitter::connect(path.block, head_);
  entry_ = path;
  emitter.finish_block(Op::jump);

  path.block = head_;
  path.frequency = head_->frequency;
  path.exit = nullptr;
  path.replaced.clear();
  path.changes.push_back(knowledge.changes);
  first_inner_node_ = emitter.graph.nodes.size();
  std::erase_if(path.facts,
                [&](const Fact* fact) { return believed_.has_call || (fact->aliases & believed_.aliases) != 0; });
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    Slot& slot = path.slots[index];
    if (believed_.has_call && slot.tag != nullptr && !slot.tag->is_constant()) slot.tag = nullptr;
    if (believed_.has_call && slot.payload != nullptr && !slot.payload->is_constant()) slot.payload = nullptr;
    // The body may store into any slot that is not up to date.
    if (!slot.is_stored || slot.tag == nullptr || believed_.slots[index]) slot.stored_tag.reset();
  }
  for (const Variable& variable : variables_) {
    Slot& slot = emitter.slot(variable.slot);
    slot = {
        variable.tag,          variable.payload, nullptr, variable.is_in_memory ? tag_of(variable.tag) : std::nullopt,
        variable.is_in_memory, slot.is_open};
  }
}

void Loop::prepare_entry(int first_own_slot) {
  if (!knowledge_.is_known) {
    // The first attempt only finds out what the body does, so it must not take any branch for granted.
    believed_.aliases = ~Aliases{0};
    for (const int slot : live_) believed_.slots[slot] = slot >= first_own_slot;
  }
  if (believed_.has_call) emitter_.store_all();
  emitter_.drop_unreachable_objects();
  while (knowledge_.changes_objects && !emitter_.path.objects.empty())
    emitter_.real(emitter_.path.objects[0]->identity);
  for (const int slot : live_) {
    if (believed_.opened[slot]) {
      emitter_.store_slot(slot);
      emitter_.slot(slot).is_open = true;
    }
    if (Node* payload = emitter_.slot(slot).payload; payload != nullptr && believed_.slots[slot])
      emitter_.real(payload);
  }
}

// Across a call, everything is in memory anyway, so a loop with one keeps its variables there.
void Loop::add_variable(int slot, Block* head) {
  const bool is_in_memory = believed_.has_call || emitter_.slot(slot).is_open;
  Node* tag = is_in_memory ? emitter_.slot(slot).tag : emitter_.read_tag(slot);
  const TagSet tags = (tag != nullptr ? tag->tags : TagSet::all()) | knowledge_.tags[slot];
  Variable variable{slot, tag, nullptr, is_in_memory, {}};
  if (tags.size() != 1 || !tag->is_constant()) {
    variable.tag = is_in_memory ? nullptr : emitter_.add_phi(head, Rep::word, 0);
    if (!is_in_memory) variable.tag->tags = tags;
  }
  if (!is_in_memory && !tags.is_within(boolean_tags | TagSet{Tag::nil})) {
    variable.payload = emitter_.add_phi(head, tags.is_only(Tag::floating) ? Rep::floating : Rep::word, 0);
  }
  add_inputs(variables_.emplace_back(std::move(variable)));
}

void Loop::add_inputs(Variable& variable) {
  if (variable.is_in_memory) return emitter_.store_slot(variable.slot);
  Boxed value = emitter_.read(variable.slot);
  if (variable.payload != nullptr) {
    Node* payload = value.payload != nullptr ? emitter_.real(value.payload) : emitter_.constant(0);
    value.payload = variable.payload->rep == Rep::floating ? emitter_.as_float(payload) : emitter_.as_word(payload);
  }
  variable.inputs.push_back(value);
}

void Loop::jump_back() {
  Path& path = emitter_.path;
  Emitter::leave_loops(path, depth_);
  for (const Variable& variable : variables_) {
    if (Node* payload = emitter_.slot(variable.slot).payload) emitter_.real(payload);
  }
  if (!is_brief()) emitter_.poll(ExitReason::attention);
  // A program may wait for a collection in a loop that makes garbage, so garbage that is never made counts too.
  count_downs_.push_back(emitter_.count_down(scratch::turns_until_collection, ExitReason::time_to_collect));

  for (Variable& variable : variables_) {
    add_inputs(variable);
    const Node* tag = emitter_.slot(variable.slot).tag;
    const TagSet tags = tag != nullptr ? tag->tags : TagSet::all();
    knowledge_.tags[variable.slot] = knowledge_.tags[variable.slot] | tags;
    if (variable.tag != nullptr && !tags.is_within(variable.tag->tags)) was_right_ = false;
  }

  if (counter_ && counter_->is_relied_on && !steps_as_expected(*counter_)) {
    knowledge_.has_odd_counter = true;
    was_right_ = false;
  }

  Changes& changes = path.changes.back();
  Changes relevant{{}, {}, changes.aliases, changes.has_call};
  for (const int slot : live_) {
    relevant.slots[slot] = changes.slots[slot];
    relevant.opened[slot] = changes.opened[slot];
  }
  if (knowledge_.changes.add(relevant)) was_right_ = false;
  Emitter::connect(path.block, head_);
  emitter_.finish_block(Op::jump);
}

void Loop::note_object_changed(const Node* identity) {
  if (identity->id >= first_inner_node_) return;
  knowledge_.changes_objects = true;
  was_right_ = false;
}

bool Loop::finish() {
  for (const Variable& variable : variables_) {
    for (const auto part : {&Boxed::tag, &Boxed::payload}) {
      Node* phi = Boxed{variable.tag, variable.payload}.*part;
      if (phi == nullptr || phi->op != Op::phi) continue;
      phi->inputs = emitter_.graph.arena.make_array<Node*>(variable.inputs.size());
      std::ranges::transform(variable.inputs, phi->inputs.begin(), part);
    }
  }
  if (!emitter_.has_object_never_made(first_inner_node_))
    std::ranges::for_each(count_downs_, Emitter::remove_count_down);
  knowledge_.is_known = true;
  return was_right_;
}

}  // namespace perigee::jit
