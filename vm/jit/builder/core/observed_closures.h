// The closures that nodes stand for in the frame that is running while its function is compiled.
//
// Feedback belongs to an instruction, so it mixes up all the closures of a function: where closures are composed, every
// call looks polymorphic. Following the upvalues of the running frame tells them apart. A loop can then inline the
// whole composition, and check it once. That is a speculation, and it is not made again at a call where it has failed.
#pragma once

#include "vm/jit/code/code.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

class ObservedClosures {
 public:
  ObservedClosures(const Code& code, const Value* base, Pool& pool);

  // Null if there is none, or `payload` is null.
  [[nodiscard]] Closure* of(const Node* payload) const;

  // These ignore what is null, or no closure.
  void add(const Node* payload, Closure* closure);
  void add(const Node* payload, Value closure) { add(payload, closure.is_closure() ? closure.as_closure() : nullptr); }

  // The slot is saved at the head of a loop, and what the body loads from it stands for the same closure.
  void note_saved(int slot, const Node* payload);
  void forget_saved() { in_saved_slots_.clear(); }

 private:
  [[nodiscard]] Closure* in_slot(int index) const;

  const Code& code_;
  const Value* base_;
  bool is_in_use_;
  Map<const Node*, Closure*> closures_;
  Map<int, Closure*> in_saved_slots_;
};

}  // namespace perigee::jit
