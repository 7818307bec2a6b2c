// Promotes the slots of the Lua stack to SSA values, through the loops that make no call.
//
// The builder does not know what a loop does when it makes the head, so it saves every value in its slot there and at
// each back edge, and loads it again in the body. This pass forwards the saved values to those loads, and gives the
// loop's variables phis. A save becomes *pending*: frame states describe it, and it is stored only when something needs
// the memory.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/loops.h"
#include "vm/jit/passes/support/phis.h"

namespace perigee::jit {
namespace {

struct SlotContents {
  [[nodiscard]] bool is_known() const { return tag != nullptr && payload != nullptr; }
  void forget() { tag = payload = nullptr; }

  // Null unless it is known. A value that has no payload gets the constant 0.
  Node* tag = nullptr;
  Node* payload = nullptr;
  bool is_pending = false;
  bool has_stale_tag = false;  // memory may not have the tag that the builder believes it to have
  bool may_hold_link = false;  // memory may, and then has to be cleared when the frame ends
};

struct StackContents {
  explicit StackContents(Pool& pool) : slots(pool) {}

  List<SlotContents> slots;
  // The last frame state, and that with the pending slots. It lets guards go on sharing their exit.
  const FrameState* last_state = nullptr;
  FrameState* last_completed = nullptr;
};

class SlotPromotion {
 public:
  SlotPromotion(Graph& graph, const LoopForest& forest)
      : graph_(graph),
        forest_(forest),
        editor_(graph),
        at_ends_(graph.blocks.size(), StackContents(graph.pool), graph.pool),
        successors_entered_(graph.blocks.size(), graph.pool),
        stack_(graph.pool) {}

  void run() {
    for (Block* block : graph_.order) {
      graph_.budget.spend(graph_.slot_count * (1 + block->predecessors.size()));
      enter(*block);
      for (Node* node : editor_.rewrite(block)) visit(node);
      const Block* next = block->successors.empty() ? nullptr : block->successors[0];
      if (next != nullptr && next->is_loop_head && next->predecessors[0] != block) jump_back(block, *next);
      if (next != nullptr) at_ends_[block->id] = std::move(stack_);
    }
    for (Block* block : graph_.order) block->variables = {};
    simplify_phis_and_resolve(graph_);
    graph_.is_reduced = false;
  }

 private:
  [[nodiscard]] bool is_promoted(const Block& head) const { return !forest_.innermost(&head)->has_call; }

  // A tag and a payload for each.
  static std::span<Node* const> phis_of_variables(const Block& head) {
    return std::span(head.phis).last(2 * head.variables.size());
  }

  // Edges

  void enter(Block& block) {
    if (block.predecessors.empty()) return stack_.slots.assign(graph_.slot_count, {});
    Block* first = block.predecessors[0];
    if (!block.is_loop_head && block.predecessors.size() > 1) return merge(block);
    if (++successors_entered_[first->id] == first->successors.size()) {
      stack_ = std::move(at_ends_[first->id]);
    } else {
      stack_ = at_ends_[first->id];
    }
    if (!block.is_loop_head) return;
    if (!is_promoted(block)) return editor_.before_terminator(first, [this] { store_and_forget_all(); });

    for (std::size_t count = 0; count < 2 * block.variables.size(); ++count)
      graph_.add_phi(&block, Rep::word, block.predecessors.size());
    fill_in_phis(first, block);
    auto phi = phis_of_variables(block).begin();
    for (const int index : block.variables) {
      SlotContents& slot = change(index);
      slot.tag = *phi++;
      slot.payload = *phi++;
      slot.is_pending = slot.has_stale_tag = true;
    }
  }

  void jump_back(Block* latch, const Block& head) {
    if (is_promoted(head)) return fill_in_phis(latch, head);
    editor_.before_terminator(latch, [this] { store_and_forget_all(); });
  }

  void fill_in_phis(Block* from, const Block& head) {
    const std::size_t edge = head.index_of_predecessor(from);
    editor_.before_terminator(from, [&] {
      auto phi = phis_of_variables(head).begin();
      for (const int index : head.variables) {
        const SlotContents& slot = stack_.slots[index];
        Node* tag = slot.tag != nullptr ? slot.tag : editor_.emit(Op::load_slot_tag, {}, index);
        (*phi++)->inputs[edge] = tag;
        (*phi++)->inputs[edge] = editor_.as_word(slot.payload != nullptr ? slot.payload : load_payload(index, *tag));
      }
    });
  }

  Node* load_payload(int index, const Node& tag) {
    if (tag.tags.is_within(payloadless_tags)) return graph_.constant(0);
    return editor_.append(Op::load_slot_payload, tag.tags.is_only(Tag::floating) ? Rep::floating : Rep::word, {},
                          index);
  }

  void merge(Block& block) {
    stack_ = at_ends_[block.predecessors[0]->id];
    stack_.last_state = nullptr;
    for (int index = 0; index < graph_.slot_count; ++index) merge_slot(block, index);
    for (const Block* from : block.predecessors) at_ends_[from->id] = StackContents(graph_.pool);
  }

  void merge_slot(Block& block, int index) {
    SlotContents& merged = stack_.slots[index];
    bool is_always_known = true;
    for (const Block* from : block.predecessors) {
      const SlotContents& own = at_ends_[from->id].slots[index];
      is_always_known &= own.is_known();
      merged.is_pending |= own.is_pending;
    }
    const bool stays_pending = merged.is_pending && is_always_known;
    merged.has_stale_tag = false;
    for (Block* from : block.predecessors) {
      SlotContents& own = at_ends_[from->id].slots[index];
      if (own.is_pending && !stays_pending) editor_.before_terminator(from, [&] { store(index, own); });
      if (own.tag != merged.tag) merged.tag = nullptr;
      if (own.payload != merged.payload) merged.payload = nullptr;
      merged.has_stale_tag |= own.has_stale_tag;
      merged.may_hold_link |= own.may_hold_link;
    }
    merged.is_pending = stays_pending;
    if (stays_pending && merged.tag == nullptr) merged.tag = add_phi(block, index, &SlotContents::tag);
    if (stays_pending && merged.payload == nullptr) merged.payload = add_phi(block, index, &SlotContents::payload);
  }

  Node* add_phi(Block& block, int index, Node* SlotContents::* part) {
    Node* phi = graph_.add_phi(&block, Rep::word, block.predecessors.size());
    for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge) {
      Block* from = block.predecessors[edge];
      phi->inputs[edge] = editor_.convert_at_end(from, at_ends_[from->id].slots[index].*part, Rep::word);
    }
    return phi;
  }

  // Nodes

  void visit(Node* node) {
    editor_.stand_for(*node);
    std::ranges::for_each(node->inputs, resolve);
    switch (node->op) {
      case Op::load_slot_tag: return forward(node, stack_.slots[node->slot()].tag);
      case Op::load_slot_payload: return forward(node, stack_.slots[node->slot()].payload);
      case Op::assume_slot_tag: change(node->slot()).tag = node->inputs[0]; return;
      case Op::save_slot: return save(*node);
      case Op::drop_slot: return drop(node->slot());
      case Op::clear_slot: return clear(node);
      case Op::store_slot: note_store(*node); break;
      case Op::pin_slot: store_and_forget(node->slot()); break;
      case Op::load:
      case Op::store: note_access(*node); break;
      default:
        if (ends_lifetimes(node->op) || node->op == Op::leave) store_and_forget_all();
    }
    if (node->exit != nullptr) node->exit = complete(node->exit);
    editor_.keep(node);
  }

  SlotContents& change(int index) {
    stack_.last_state = nullptr;
    return stack_.slots[index];
  }

  void forward(Node* load, Node*& known) {
    if (known != nullptr) {
      load->replacement = editor_.as(load->rep, known);
    } else {
      editor_.keep(known = load);
    }
  }

  SlotContents& take_value(const Node& write) {
    SlotContents& slot = change(write.slot());
    slot.tag = write.inputs[0];
    slot.payload = write.inputs.size() == 2 ? write.inputs[1] : graph_.constant(0);
    return slot;
  }

  void save(const Node& node) {
    SlotContents& slot = take_value(node);
    slot.is_pending = true;
    slot.has_stale_tag |= !node.keeps_tag;
  }

  void note_store(Node& node) {
    SlotContents& slot = take_value(node);
    node.keeps_tag = node.keeps_tag && !slot.has_stale_tag;
    slot.is_pending = slot.has_stale_tag = false;
    slot.may_hold_link = slot.tag->is_link();
  }

  void drop(int index) {
    SlotContents& slot = change(index);
    slot.forget();
    slot.is_pending = false;
  }

  void clear(Node* node) {
    drop(node->slot());
    SlotContents& slot = stack_.slots[node->slot()];
    slot.has_stale_tag = !slot.may_hold_link;
    if (std::exchange(slot.may_hold_link, false)) editor_.keep(node);
  }

  // Links, results and the variables of open upvalues are read and written through their addresses.
  void note_access(const Node& access) {
    if (access.inputs[0] != graph_.base || access.has_index()) return;
    const std::int64_t from_first_slot = access.offset() + root_base * std::int64_t{sizeof(Value)};
    const std::int64_t index = from_first_slot / std::int64_t{sizeof(Value)};
    if (from_first_slot >= 0 && index < graph_.slot_count) store_and_forget(static_cast<int>(index));
  }

  void store(int index, SlotContents& slot) {
    editor_.emit(Op::store_slot, {slot.tag, slot.payload}, index)->keeps_tag = !slot.has_stale_tag;
    slot.is_pending = slot.has_stale_tag = false;
    slot.may_hold_link = slot.tag->is_link();
  }

  void store_and_forget(int index) {
    if (stack_.slots[index].is_pending) store(index, change(index));
    stack_.slots[index].forget();
  }

  void store_and_forget_all() {
    graph_.budget.spend(graph_.slot_count);
    for (int index = 0; index < graph_.slot_count; ++index) store_and_forget(index);
    editor_.cursor.facts.clear();
  }

  // The state with an entry for each pending slot that it has none for.
  FrameState* complete(FrameState* state) {
    if (std::exchange(stack_.last_state, state) == state) return stack_.last_completed;
    graph_.budget.spend(graph_.slot_count);
    const auto pending = std::ranges::count(stack_.slots, true, &SlotContents::is_pending);
    if (pending == 0) return stack_.last_completed = state;

    const std::span<FrameState::Entry> entries =
        graph_.arena.make_array<FrameState::Entry>(state->entries.size() + pending);
    std::size_t count = 0;
    auto own = state->entries.begin();
    for (int index = 0; index < graph_.slot_count; ++index) {
      const SlotContents& slot = stack_.slots[index];
      if (own != state->entries.end() && own->slot == index) {
        entries[count++] = *own++;
      } else if (slot.is_pending) {
        entries[count++] = {index, {slot.tag, slot.payload}};
      }
    }
    stack_.last_completed = graph_.arena.make<FrameState>(*state);
    stack_.last_completed->entries = entries.first(count);
    return stack_.last_completed;
  }

  Graph& graph_;
  const LoopForest& forest_;
  Editor editor_;
  List<StackContents> at_ends_;           // by block
  List<std::size_t> successors_entered_;  // likewise
  StackContents stack_;
};

}  // namespace

void passes::slot_promotion(Graph& graph) {
  const LoopForest forest(graph);
  if (!std::ranges::all_of(forest.all(), &NaturalLoop::has_call)) SlotPromotion(graph, forest).run();
}

}  // namespace perigee::jit
