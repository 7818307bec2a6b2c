// The closures that nodes stand for in the frame that is running while its function is compiled.
//
// Feedback belongs to an instruction, so it mixes up all the closures of a function: where closures are composed, every
// call looks polymorphic. Following the upvalues of the running frame tells them apart. A loop can then inline the
// whole composition, and check it once. A sample is only a guess, and none is used at a call where one has failed.
#pragma once

#include "vm/jit/code/code.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

class Samples {
 public:
  Samples(const Code& code, const Value* base, Pool& pool);

  // Null if there is none, or `payload` is null.
  [[nodiscard]] Closure* of(const Node* payload) const;

  // These ignore what is null, or no closure.
  void add(const Node* payload, Closure* sample);
  void add(const Node* payload, Value sample) { add(payload, sample.is_closure() ? sample.as_closure() : nullptr); }

 private:
  [[nodiscard]] Closure* in_slot(int index) const;

  const Code& code_;
  const Value* base_;
  bool is_in_use_;
  Map<const Node*, Closure*> closures_;
};

}  // namespace perigee::jit
