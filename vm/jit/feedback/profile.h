// All that the JIT keeps about one function.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "vm/jit/feedback/failures.h"
#include "vm/jit/feedback/feedback.h"
#include "vm/jit/feedback/flow.h"

namespace perigee::jit {

struct BaselineCode;
struct Code;
struct Tier;

// Where compiled code can start: at the start of the function, or at the head of a loop that is running.
struct EntryPoint {
  std::vector<TagSet> tags;  // that each register has had there
  Code* code = nullptr;
  Code* pending = nullptr;     // is installed when its hotness counter next runs out
  bool is_warm = false;        // it has been observed afresh, and is compiled when its hotness counter next runs out
  const Tier* tier = nullptr;  // for its next code, once a lower tier has stayed hot
};

struct Profile {
  explicit Profile(Function& observed) : function(observed), feedback(observed.code.instructions.size()) {
    start.tags.resize(observed.parameter_count);
  }

  static Profile* of(const Function& function) { return function.jit_data.profile; }

  [[nodiscard]] int index_of(const Instruction* pc) const {
    return static_cast<int>(pc - function.code.instructions.data());
  }
  [[nodiscard]] Instruction* instruction(int index) const { return &function.code.instructions[index]; }
  [[nodiscard]] int first_index() const { return function.proto->is_vararg ? 1 : 0; }
  Feedback& at(const Instruction* pc) { return feedback[index_of(pc)]; }
  EntryPoint& entry_point(int index, bool is_loop) { return is_loop ? loops[index] : start; }

  const Flow& flow() {
    if (!flow_) flow_.emplace(function);
    return *flow_;
  }

  Function& function;
  std::vector<Feedback> feedback;  // for each instruction word
  EntryPoint start;
  std::map<int, EntryPoint> loops;    // by the index of the head
  std::size_t observations_left = 0;  // at 0, only the instructions that have never run are observed
  int invalidation_count = 0;
  Failures failures;
  BaselineCode* baseline = nullptr;
  std::int32_t postponed_calls = 0;  // if not 0, what its hotness counter starts from when it goes back to that code
  bool has_variables_to_close = false;
  bool meets_count_hook = false;
  bool resists_inlining = false;
  bool is_given_up = false;

 private:
  std::optional<Flow> flow_;
};

}  // namespace perigee::jit
