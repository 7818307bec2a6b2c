// An instruction that is about to run while its function is observed, and the ways to add to its feedback.
#pragma once

#include "vm/jit/feedback/profile.h"
#include "vm/jit/settings/optimizations.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

// Whatever adds something new also increases Feedback::version. Each function may throw std::bad_alloc.
struct Site {
  ObjectFeedback& objects() {
    if (feedback.object_feedback == nullptr) feedback.object_feedback = std::make_unique<ObjectFeedback>();
    return *feedback.object_feedback;
  }

  void add_operand(int index, Value value) { feedback.add(feedback.operands[index], value.tag); }
  void add_constant(Constancy& constancy, Object* object);
  void add_variation(Constancy& constancy);
  // These two give null if the site has too many cases.
  Target* add_target(Object* key, Object* exact);
  template <typename T>
  T* add_case(Cases<T>& cases, T item) {
    if (cases.has_overflowed) return nullptr;
    ++feedback.version;
    cases.has_overflowed = cases.count == cases.most;
    return cases.has_overflowed ? nullptr : &(cases.items[cases.count++] = item);
  }

  State& state;
  OptimizationSet optimizations;
  Profile& profile;
  Feedback& feedback;
  Value* base;
  Instruction* pc;
};

inline Function* function_in(Value value) { return value.is_closure() ? value.as_closure()->function : nullptr; }

}  // namespace perigee::jit
