// Keeps a count hook exact in compiled code. For such code, the builder puts a checkpoint before each instruction and
// an Op::count_instructions after it.
//
// The pass adds those counts up along each path, and subtracts them from Thread::hook_countdown only where it has to:
// before a merge with a path that has another sum, before a loop's head, and before other code runs. An exit subtracts
// the rest. The hook itself is the interpreter's job. Now and then the code checks that the countdown outlasts the
// longest run to the next such check, and otherwise exits.
#include "vm/jit/ir/members.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/frame_states.h"
#include "vm/jit/settings/tuning.h"
#include "vm/loader/instruction_weights.h"

namespace perigee::jit {
namespace {

class InstructionCounting {
 public:
  explicit InstructionCounting(Graph& graph)
      : graph_(graph),
        editor_(graph),
        at_ends_(graph.blocks.size(), graph.pool),
        negated_margin_(graph.unique_constant(0, Meaning::number)) {}

  void run() {
    for (Block* block : graph_.order) {
      Counts& counts = at_ends_[block->id] = at_start_of(*block);
      for (Node* node : editor_.rewrite(block)) visit(node, counts);
    }
    negated_margin_->immediate = -(graph_.longest_unchecked_run + 1);
  }

 private:
  // An instruction may call a metamethod, or be translated together with the next one.
  static constexpr int heaviest_translation = largest_weight;

  struct Counts {
    int uncounted = 0;  // instructions that have not been subtracted
    // Those since the last check. After a call, which may have changed the countdown, a check is due at once.
    int unchecked = tuning::most_unchecked_instructions;
  };

  Counts at_start_of(const Block& block) {
    if (block.predecessors.empty() || block.is_loop_head) return {};
    const int first_sum = at_ends_[block.predecessors[0]->id].uncounted;
    const bool sums_agree = std::ranges::all_of(
        block.predecessors, [&](const Block* from) { return at_ends_[from->id].uncounted == first_sum; });
    Counts merged{sums_agree ? first_sum : 0, 0};
    for (Block* from : block.predecessors) {
      if (!sums_agree) editor_.before_terminator(from, [&] { subtract(at_ends_[from->id]); });
      merged.unchecked = std::max(merged.unchecked, at_ends_[from->id].unchecked);
    }
    return merged;
  }

  void visit(Node* node, Counts& counts) {
    editor_.stand_for(*node);
    if (node->op == Op::count_instructions) {
      const auto count = static_cast<int>(node->inputs[0]->value());
      counts.uncounted += count;
      counts.unchecked += count;
      return;
    }
    if (hands_over(node->op) || node->op == Op::leave ||
        (node->op == Op::jump && node->block->successors[0]->is_loop_head)) {
      subtract(counts);
      counts = {};
    }
    editor_.keep(node);
    editor_.note_effects(*node);
    if (node->exit != nullptr) node->exit = with_count(node->exit, counts.uncounted);
    if (node->op != Op::checkpoint) return;
    if (counts.unchecked >= tuning::most_unchecked_instructions) check_countdown(*node->exit, counts);
    graph_.longest_unchecked_run = std::max(graph_.longest_unchecked_run, counts.unchecked + heaviest_translation);
  }

  Address countdown() { return member::hook_countdown.of(editor_.load(member::thread.of(graph_.state))); }

  void subtract(Counts& counts) {
    if (counts.uncounted == 0) return;
    editor_.append_access(Op::count_down, Rep::none, countdown(), graph_.constant(std::exchange(counts.uncounted, 0)));
  }

  void check_countdown(const FrameState& state, Counts& counts) {
    subtract(counts);
    // A signal handler may have set a small count just before that subtraction, so the countdown can be negative.
    Node* spare = editor_.emit(Op::add, {editor_.load(countdown()), negated_margin_});
    Node* guard = editor_.emit(
        Op::guard, is_below(spare, INT32_MAX - tuning::most_unchecked_instructions - heaviest_translation - 1));
    guard->exit = with_reason(graph_, state, ExitReason::hook_is_near);
    guard->exit->uncounted_instructions = counts.unchecked = 0;
  }

  FrameState* with_count(FrameState* state, int uncounted) {
    if (uncounted == 0) return state;
    if (std::exchange(last_state_, state) != state || last_copy_->uncounted_instructions != uncounted) {
      last_copy_ = graph_.arena.make<FrameState>(*state);
      last_copy_->uncounted_instructions = uncounted;
    }
    return last_copy_;
  }

  Graph& graph_;
  Editor editor_;
  List<Counts> at_ends_;  // by block
  Node* negated_margin_;  // a constant that is filled in at the end
  const FrameState* last_state_ = nullptr;
  FrameState* last_copy_ = nullptr;
};

}  // namespace

void passes::instruction_counting(Graph& graph) {
  if (graph.counts_instructions) InstructionCounting(graph).run();
}

}  // namespace perigee::jit
