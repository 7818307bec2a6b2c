// Range analysis: an interval for each word, as a signed integer. It holds wherever the word is available, so no guard
// or branch narrows it, except the test of a loop's counter.
#pragma once

#include <cstdint>
#include <optional>

#include "vm/jit/ir/check.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// Both ends are included.
struct Interval {
  [[nodiscard]] bool is_natural() const { return low >= 0; }

  std::int64_t low = INT64_MIN;
  std::int64_t high = INT64_MAX;
};

class Ranges {
 public:
  explicit Ranges(Graph& graph);

  [[nodiscard]] Interval of(const Node* node) const {
    return node->is_constant() ? Interval{node->value(), node->value()} : intervals_[node->id];
  }
  // For a check of nodes, if their intervals decide it.
  [[nodiscard]] std::optional<bool> outcome_of(Check check) const;

 private:
  static constexpr int deepest_look_ahead = 4;

  void bound_variables(const Block& head);
  [[nodiscard]] Interval of_any_operands(const Node& node, const Node& variable, int depth) const;
  [[nodiscard]] Interval of_result(const Node& node) const;

  List<Interval> intervals_;  // by node
};

}  // namespace perigee::jit
