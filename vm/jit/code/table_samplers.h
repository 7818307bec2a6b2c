// A `{}` learns how much room its tables need, and optimized code has that size built in. So the code samples the
// tables that it makes, and is compiled again once most of them leave much of the room empty.
//
// That costs an allocation nothing: a table is sampled only where a new run of free cells begins, which takes a call
// anyway. A sample is measured when the next is taken, or before a collection can free it.
#pragma once

#include <array>
#include <cstdint>

#include "vm/jit/settings/tuning.h"
#include "vm/loader/opcodes.h"
#include "vm/object/space.h"

namespace perigee::jit {

class TableSampler;

// The samplers that may have a table to measure.
class PendingSamples {
 public:
  // Before a collection frees anything.
  void measure_all(const Space& space);

 private:
  friend TableSampler;

  TableSampler* first_ = nullptr;
};

// For one constructor in one piece of code.
class TableSampler {
 public:
  TableSampler(Instruction* new_table, PendingSamples& pending);

  [[nodiscard]] const Instruction* constructor() const { return constructor_; }
  // The site has been given a smaller size, and the code should be compiled again.
  [[nodiscard]] bool has_shrunk_site() const { return has_shrunk_site_; }

  // The code is about to make a table in that cell.
  void take(const Space& space, void* cell);

 private:
  friend PendingSamples;

  void measure(const Space& space);
  void review();

  Instruction* constructor_;
  PendingSamples& pending_;
  TableSampler* next_pending_ = nullptr;
  const Table* sample_ = nullptr;  // not a root: good only while Space::collection_count is `sample_cycle_`
  std::uint32_t sample_cycle_ = 0;
  std::uint8_t fields_;  // the room that the code gives
  std::uint8_t items_;
  std::uint8_t count_ = 0;
  bool is_pending_ = false;
  bool has_shrunk_site_ = false;
  // What each sample has used of that.
  std::array<std::uint8_t, tuning::tables_for_a_size_review> used_fields_{};
  std::array<std::uint8_t, tuning::tables_for_a_size_review> used_items_{};
};

}  // namespace perigee::jit
