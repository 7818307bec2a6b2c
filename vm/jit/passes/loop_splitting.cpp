// Turns a loop that seldom makes a call into two nested loops. An iteration that has made a call goes back to the outer
// head, so the inner loop has none. The later passes can then keep its variables in registers and its facts alive.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/control_flow.h"
#include "vm/jit/passes/support/duplication.h"
#include "vm/jit/passes/support/frame_states.h"
#include "vm/jit/passes/support/loops.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// The ways in which an iteration can get to the end of a block.
struct Arrivals {
  bool without_call = false;
  bool after_call = false;
};

class LoopSplitter {
 public:
  explicit LoopSplitter(Graph& graph) : graph_(graph), duplication_(graph), arrivals_(graph.pool) {}

  void run() {
    const LoopForest forest(graph_);
    for (const NaturalLoop& loop : forest.all()) {
      if (is_candidate(loop) && seldom_calls(loop)) split(loop);
    }
    duplication_.finish();
  }

 private:
  static bool is_candidate(const NaturalLoop& loop) {
    return loop.has_call && !loop.has_inner_loop && loop.node_count <= tuning::largest_split_loop &&
           loop.head->relative_frequency >= tuning::fewest_iterations_to_split;
  }

  // It also fills in the arrivals of the loop's blocks.
  bool seldom_calls(const NaturalLoop& loop) {
    arrivals_.resize(graph_.blocks.size());
    float calls = 0;
    for (const Block* block : loop.blocks) {
      Arrivals& own = arrivals_[block->id];
      if (has_call(*block)) {
        calls += block->frequency;
        own.after_call = true;
      } else if (block == loop.head) {
        own.without_call = true;
      } else {
        for (const Block* from : block->predecessors) {
          own.without_call |= arrivals_[from->id].without_call;
          own.after_call |= arrivals_[from->id].after_call;
        }
      }
    }
    return calls < loop.head->frequency * tuning::most_calls_to_split &&
           std::ranges::any_of(loop.latches(), [this](const Block* each) { return arrivals_[each->id].without_call; });
  }

  [[nodiscard]] bool is_only_after_call(const Block* block) const { return !arrivals_[block->id].without_call; }

  // The blocks that both kinds of iteration share are copied, and the copies are for those that have made a call.
  void split(const NaturalLoop& loop) {
    List<Block*> shared(graph_.pool);
    List<std::pair<Block*, Block*>> edges_into_shared(graph_.pool);
    for (Block* block : loop.blocks) {
      if (!arrivals_[block->id].without_call || !arrivals_[block->id].after_call) continue;
      shared.push_back(block);
      for (Block* from : block->predecessors) {
        if (is_only_after_call(from)) edges_into_shared.emplace_back(from, block);
      }
    }
    const List<Block*> latches(loop.latches().begin(), loop.latches().end(), graph_.pool);
    duplication_.copy(shared);
    for (const auto& [from, target] : edges_into_shared) duplication_.redirect(from, target);

    List<Block*> outer_edges({loop.preheader()}, graph_.pool);
    for (Block* latch : latches) {
      if (arrivals_[latch->id].after_call)
        outer_edges.push_back(is_only_after_call(latch) ? latch : duplication_.copy_of(latch));
    }
    make_outer_head(merge_edges(graph_, outer_edges, loop.head), loop.head);
  }

  void make_outer_head(Block* outer, Block* inner) {
    outer->is_loop_head = true;
    outer->relative_frequency = tuning::fewest_expected_iterations;
    inner->relative_frequency /= tuning::fewest_expected_iterations;
    Node* checkpoint = *outer->nodes.insert(outer->nodes.begin(), graph_.add_node(Op::checkpoint, Rep::none));
    checkpoint->block = outer;
    checkpoint->exit = state_on_edge(graph_, *inner, 0, ExitReason::rare_case);
  }

  Graph& graph_;
  Duplication duplication_;
  List<Arrivals> arrivals_;  // by block
};

}  // namespace

void passes::loop_splitting(Graph& graph) { LoopSplitter(graph).run(); }

}  // namespace perigee::jit
