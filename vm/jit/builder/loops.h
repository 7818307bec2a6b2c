// The heads of loops. A graph is built in one pass, so when the builder reaches a head it does not yet know what the
// body changes. It goes by what earlier attempts have found, and if the body turns out to do more, it builds the whole
// graph again.
//
// Nothing is moved out of a loop. Instead, an innermost loop is *peeled*: its first turn is built ahead of it, and
// whatever that has loaded and checked, and the loop does not change, is known in the later turns.
#pragma once

#include <map>
#include <vector>

#include "vm/jit/builder/emitter.h"

namespace perigee::jit {

// What the attempts so far have found out about a loop.
struct LoopKnowledge {
  [[nodiscard]] bool is_worth_peeling() const { return is_known && !has_inner_loop && !changes.has_call; }

  bool is_known = false;
  bool has_inner_loop = false;
  bool changes_objects = false;  // virtual ones that were made before it
  Changes changes;
  std::map<int, TagSet> tags;  // that each changing slot has at the end of a turn
};

// A loop that is being built.
class Loop {
 public:
  // Ends the emitter's path at a new head, and goes on from there. `live` are the slots that are live at the head, and
  // `first_own_slot` is the base of the loop's frame.
  Loop(Emitter& emitter, LoopKnowledge& knowledge, std::vector<int> live, int first_own_slot, float turns);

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

  void prepare_entry(int first_own_slot);
  void add_variable(int slot, Block* head);
  void add_inputs(Variable& variable);

  Emitter& emitter_;
  LoopKnowledge& knowledge_;
  Changes believed_;
  std::vector<int> live_;
  std::vector<Variable> variables_;
  std::vector<Node*> count_downs_;
  Block* head_ = nullptr;
  std::size_t depth_;
  std::size_t first_inner_node_ = 0;
  bool was_right_;
};

}  // namespace perigee::jit
