// The loops of a lowered function, and which registers are live at each instruction.
//
// A register is *live* if the program may read it, and also if the collector or the debug library may: a variable
// is live for all of its scope, and a call needs every register below it.
#pragma once

#include <cstdint>
#include <vector>

#include "vm/jit/feedback/register_effects.h"
#include "vm/loader/opcodes.h"
#include "vm/loader/open_registers.h"
#include "vm/object/function.h"

namespace perigee::jit {

class Flow {
 public:
  explicit Flow(const Function& function);

  [[nodiscard]] const RegisterSet& live_at(int index) const { return live_sets_[live_set_indices_[index]]; }
  [[nodiscard]] RegisterSet open_at(int index) const { return open_.at(static_cast<int>(code_.proto_pcs[index])); }

  // The index after the loop whose head is at `index`, or 0 if there is none. Loops nest properly.
  [[nodiscard]] int loop_end(int index) const { return loop_ends_[index]; }

  // Whether gotos enter so many nested loops in the middle that a graph is sure to be a waste of memory.
  [[nodiscard]] bool is_tangled() const { return is_tangled_; }

 private:
  void find_loops();
  [[nodiscard]] bool find_tangle() const;
  void share_live_sets();
  void find_live_registers(const Proto& proto);
  void keep_in_scope(int index, const RegisterSet& variables);
  void keep_variables(const Proto& proto);
  void keep_possible_variables(const Proto& proto);
  void spread_liveness();

  const LoweredCode& code_;
  OpenRegisters open_;
  std::vector<int> loop_ends_;
  std::vector<RegisterSet> live_sets_;
  std::vector<std::uint16_t> live_set_indices_;
  bool is_tangled_ = false;

  // Only during the analysis.
  std::vector<int> starts_;  // of the instructions
  std::vector<RegisterSet> live_;
};

}  // namespace perigee::jit
