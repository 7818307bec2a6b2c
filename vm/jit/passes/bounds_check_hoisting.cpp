// Loop predication. If an index moves with a loop's counter through an array that stays in place, then the first and
// the last index are checked ahead of the loop, and none inside it.
//
// The loop might have ended early, so such a check can fail where the program would not have. Its exit records that
// at the loop's head, and the next compilation leaves the loop's checks where they are.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/counters.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/frame_states.h"
#include "vm/jit/settings/tuning.h"
#include "vm/object/table.h"

namespace perigee::jit {
namespace {

class Predication {
 public:
  Predication(Graph& graph, const LoopForest& forest, const NaturalLoop& loop, Counter counter)
      : graph_(graph), forest_(forest), loop_(loop), counter_(counter), editor_(graph) {}

  void run() {
    editor_.before_terminator(loop_.preheader(), [this] {
      for (Block* block : loop_.blocks) {
        if (runs_in_every_iteration(*block)) hoist_from(*block);
      }
    });
  }

 private:
  // An access under a condition may be meant to skip the ends of its array. So may one after the counter's test, as in
  // `while i < n do`.
  [[nodiscard]] bool runs_in_every_iteration(const Block& block) const {
    if (forest_.innermost(&block) != &loop_) return false;
    for (const Block* each = &block; each->predecessors.size() == 1; each = each->predecessors[0]) {
      if (each->predecessors[0] == counter_.test) return false;
    }
    return block.frequency >= loop_.head->frequency * tuning::share_of_every_iteration;
  }

  void hoist_from(Block& block) {
    bool has_hoisted = false;
    for (Node* node : block.nodes) {
      if (node->op != Op::check_bounds || !try_to_hoist(*node)) continue;
      node->turn_into_assertion();
      has_hoisted = loop_.head->is_bounded = true;
    }
    if (has_hoisted && !graph_.is_checked)
      std::erase_if(block.nodes, [](const Node* node) { return node->op == Op::assertion; });
  }

  bool try_to_hoist(const Node& check) {
    Node* index = check.inputs[0];
    Node* size = check.inputs[1];
    if (!is_invariant(size) || !moves_with_counter(index, tuning::most_sums_in_key)) return false;
    Node* low = counter_.step > 0 ? counter_.first : counter_.limit;
    Node* high = counter_.step > 0 ? counter_.limit : counter_.first;
    // With so few iterations, no index between the two ends has wrapped around.
    const std::array needs = {is_below(editor_.compute(Op::subtract, high, low), graph_.constant(Table::largest_array)),
                              is_below(value_when(index, counter_.first), size),
                              is_below(value_when(index, counter_.limit), size)};
    if (std::ranges::any_of(needs, [](Check each) { return evaluate(each) == false; })) return false;
    for (const Check each : needs) {
      if (editor_.outcome_of(each) == true) continue;
      if (state_ == nullptr) state_ = state_on_edge(graph_, *loop_.head, 0, ExitReason::past_array);
      editor_.emit(Op::guard, each)->exit = state_;
      editor_.learn(each);
    }
    return true;
  }

  [[nodiscard]] bool is_invariant(const Node* node) const { return forest_.is_invariant(loop_, node); }

  // Whether the node is the counter or its negation, plus something invariant.
  [[nodiscard]] bool moves_with_counter(const Node* node, int sums_left) const {
    if (node == counter_.phi) return true;
    if ((node->op != Op::add && node->op != Op::subtract) || is_invariant(node) || sums_left == 0) return false;
    if (is_invariant(node->inputs[0])) return moves_with_counter(node->inputs[1], sums_left - 1);
    return is_invariant(node->inputs[1]) && moves_with_counter(node->inputs[0], sums_left - 1);
  }

  // What such a node is when the counter is `count`.
  Node* value_when(Node* node, Node* count) {
    if (node == counter_.phi) return count;
    if (is_invariant(node)) return node;
    Node* left = value_when(node->inputs[0], count);
    return editor_.compute(node->op, left, value_when(node->inputs[1], count));
  }

  Graph& graph_;
  const LoopForest& forest_;
  const NaturalLoop& loop_;
  Counter counter_;
  Editor editor_;
  FrameState* state_ = nullptr;
};

}  // namespace

void passes::bounds_check_hoisting(Graph& graph) {
  const LoopForest forest(graph);
  for (const NaturalLoop& loop : forest.all()) {
    const std::optional<Counter> counter = loop.head->may_hoist_checks ? find_counter(forest, loop) : std::nullopt;
    if (counter) Predication(graph, forest, loop, *counter).run();
  }
}

}  // namespace perigee::jit
