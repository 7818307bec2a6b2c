// The head of a loop that is being built, with its phis. attempt.h says how it can know what the body changes.
//
// Code is not moved out of a loop. Instead, an innermost loop is *peeled*: its first turn is built ahead of it, and
// whatever that has loaded and checked, and the loop does not change, is known in the later turns.
#pragma once

#include <optional>

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/builder/core/carried_table.h"
#include "vm/jit/builder/core/counted_loop.h"

namespace perigee::jit {

class Loop {
 public:
  // Ends the builder's block at a new head, and goes on from there. `live` are the slots that are live at the head, and
  // `turns` is how often it is expected to turn for each entry.
  Loop(Builder& builder, LoopKnowledge& knowledge, List<int> live, float turns);

  // The loop is a numeric `for` whose index is in that slot.
  void find_counter(ForRegisters slots, bool steps_by_one);
  // Makes sure ahead of the loop that a check of bounds holds in every turn. False if it cannot.
  bool guard_all_turns(Check is_inside) { return counted_ && counted_->guard_all_turns(is_inside); }

  [[noreturn]] void jump_back();

  void note_inner_loop() { knowledge_.has_inner_loop = true; }
  void count_call(float frequency) { knowledge_.calls_for_a_turn += frequency / head_->frequency; }
  void note_object_changed(const VirtualObject& object);

  // Fills in the phis, once the body is complete.
  void finish();

 private:
  // A slot that the loop changes.
  struct Variable {
    int slot;
    Boxed value;  // the tag is a phi, a constant, or null if it is in memory with any tag; the payload a phi, or null
    bool is_in_memory;
    List<Boxed> inputs;
  };

  void prepare_entry();
  [[nodiscard]] bool may_carry(int slot) const;
  void add_variable(int slot);
  void add_input(Variable& variable);
  void enter_head(Path& path);
  void note_what_cannot_be_carried();
  void check_beliefs();
  [[nodiscard]] const Variable* integer_variable(int slot) const;
  [[nodiscard]] bool is_brief() const;

  Builder& b_;
  LoopKnowledge& knowledge_;
  Changes believed_;
  List<int> live_;
  List<Variable> variables_;
  List<CarriedTable> tables_;  // in the other slots that it changes
  Path entry_;                 // as it was just before the head
  Block* head_ = nullptr;
  std::size_t depth_;
  std::size_t first_inner_node_ = 0;
  std::optional<CountedLoop> counted_;
  ForRegisters counter_slots_{};
};

}  // namespace perigee::jit
