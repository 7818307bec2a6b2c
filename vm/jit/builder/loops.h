// The heads of loops. A graph is built in one pass, so when the builder reaches a head it does not yet know what the
// body changes. It goes by what earlier attempts have found, and if the body turns out to do more, it builds the whole
// graph again.
//
// Code is not moved out of a loop. Instead, an innermost loop is *peeled*: its first turn is built ahead of it, and
// whatever that has loaded and checked, and the loop does not change, is known in the later turns.
//
// Bounds checks are the exception. If a `for` counts by one, and a key moves with its counter through an array that
// stays in place, then the first and the last key are checked ahead of the loop, and none inside it.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "vm/jit/builder/emitter.h"

namespace perigee::jit {

// What the attempts so far have found out about a loop.
struct LoopKnowledge {
  [[nodiscard]] bool is_worth_peeling() const { return is_known && !has_inner_loop && !changes.has_call; }

  bool is_known = false;
  bool has_inner_loop = false;
  bool changes_objects = false;  // virtual ones that were made before it
  bool has_odd_counter = false;  // something else than the `for` changes it
  Changes changes;
  std::map<int, TagSet> tags;  // that each changing slot has at the end of a turn
};

// A loop that is being built.
class Loop {
 public:
  // Ends the emitter's path at a new head, and goes on from there. `live` are the slots that are live at the head, and
  // `first_own_slot` is the base of the loop's frame.
  Loop(Emitter& emitter, LoopKnowledge& knowledge, std::vector<int> live, int first_own_slot, float turns);

  // The loop is a numeric `for` whose index is in that slot.
  void find_counter(int index_slot, bool steps_by_one);
  // Makes sure ahead of the loop that a check of bounds holds in every turn. False if it cannot.
  bool guard_all_turns(Check is_inside);

  // Ends the emitter's path with a jump back to the head.
  void jump_back();

  void note_object_changed(const Node* identity);

  // Fills in the phis. False if the loop was built on a belief that has turned out wrong.
  bool finish();

  [[nodiscard]] LoopKnowledge& knowledge() const { return knowledge_; }

 private:
  struct Variable {
    int slot;
    Node* tag;      // a phi, a constant, or null if the slot is kept in memory with any tag
    Node* payload;  // a phi, or null
    bool is_in_memory;
    std::vector<Boxed> inputs;
  };

  struct Counter {
    const Variable* index;    // the hidden one
    const Variable* visible;  // its copy
    Node* limit;
    std::int64_t step;
    bool is_relied_on = false;
  };

  [[nodiscard]] bool is_from_outside(const Node* node) const;
  [[nodiscard]] bool moves_with(const Node* node, const Counter& counter) const;
  Node* value_when(Node* node, Node* count);
  bool steps_as_expected(const Counter& counter);
  [[nodiscard]] bool is_brief() const;

  void prepare_entry(int first_own_slot);
  void add_variable(int slot, Block* head);
  void add_inputs(Variable& variable);

  Emitter& emitter_;
  LoopKnowledge& knowledge_;
  Changes believed_;
  std::vector<int> live_;
  std::vector<Variable> variables_;
  std::vector<Node*> count_downs_;
  std::optional<Counter> counter_;
  Path entry_;  // as it was just before the head
  Block* head_ = nullptr;
  std::size_t depth_;
  std::size_t first_inner_node_ = 0;
  bool was_right_;
};

}  // namespace perigee::jit
