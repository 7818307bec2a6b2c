// Global value numbering with load and check elimination: runs the whole graph through a Reducer.
//
// The builder has to forget all facts at the head of a loop. Here the loop's effects are known, so the facts that it
// cannot change stay. A branch whose outcome is known becomes a jump, and a guard that is known to fail an exit.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/control_flow.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/loops.h"
#include "vm/jit/passes/support/phis.h"

namespace perigee::jit {
namespace {

class RedundancyElimination {
 public:
  explicit RedundancyElimination(Graph& graph)
      : graph_(graph),
        forest_(graph),
        editor_(graph),
        at_ends_(graph.blocks.size(), Facts(graph.pool), graph.pool),
        successors_entered_(graph.blocks.size(), graph.pool),
        is_reached_(graph.blocks.size()) {}

  void run() {
    is_reached_[0] = true;
    for (Block* block : graph_.order) {
      if (is_reached_[block->id]) {
        visit_block(*block);
      } else {
        detach_successors(graph_, block);
      }
    }
    tidy_control_flow(graph_);
    graph_.is_reduced = true;
  }

 private:
  void visit_block(Block& block) {
    const List<Node*> nodes = editor_.rewrite(&block);
    if (!block.predecessors.empty()) take_facts(block);
    if (!block.is_loop_head) std::ranges::for_each(block.phis, reduce_phi);
    for (Node* node : nodes) {
      editor_.stand_for(*node);
      std::ranges::for_each(node->inputs, resolve);
      visit(node);
      if (node->op == Op::exit) {
        detach_successors(graph_, &block);
        break;
      }
    }
    for (const Block* successor : block.successors) is_reached_[successor->id] = true;
    if (!block.successors.empty()) at_ends_[block.id] = std::move(editor_.cursor.facts);
  }

  void take_facts(const Block& block) {
    Facts& facts = editor_.cursor.facts;
    const Block& first = *block.predecessors[0];
    graph_.budget.spend(at_ends_[first.id].size() * block.predecessors.size());
    if (++successors_entered_[first.id] == first.successors.size()) {
      facts = std::move(at_ends_[first.id]);
    } else {
      facts = at_ends_[first.id];
    }

    if (block.is_loop_head) {
      const NaturalLoop& loop = *forest_.innermost(&block);
      loop.has_call ? facts.clear() : facts.forget(loop.writes);
    } else if (const Node& last = *first.terminator(); last.op == Op::branch) {
      editor_.learn(&block == first.successors[0] ? Check::of(last) : !Check::of(last));
    } else {
      for (const Block* other : std::span(block.predecessors).subspan(1)) facts.intersect(at_ends_[other->id]);
    }
  }

  // Some of its edges may have gone.
  static void reduce_phi(Node* phi) {
    std::ranges::for_each(phi->inputs, resolve);
    phi->replacement = only_other_input(*phi);
  }

  void visit(Node* node) {
    switch (node->op) {
      case Op::guard:
      case Op::check_bounds: return visit_guard(node);
      case Op::branch: return visit_branch(node);
      case Op::store: return editor_.store(Address::of(*node), node->inputs.back());
      case Op::barrier:
        if (!node->inputs[0]->is_new_object() && node->inputs[1]->tags.has_collectable()) editor_.keep(node);
        return;
      case Op::new_cdata:
      case Op::new_table: editor_.keep(node); return editor_.know_contents(node);
      default: break;
    }
    node->replacement = reduce(*node);
    if (node->replacement != nullptr) return;
    editor_.keep(node);
    editor_.note_effects(*node);
  }

  void visit_guard(Node* guard) {
    const Check check = oriented(*guard);
    const std::optional<bool> holds = editor_.outcome_of(check);
    if (holds == true) return;
    editor_.keep(guard);
    if (!holds) return editor_.learn(check);
    guard->op = Op::exit;
    guard->inputs = {};
  }

  void visit_branch(Node* branch) {
    const std::optional<bool> holds = editor_.outcome_of(oriented(*branch));
    editor_.keep(branch);
    if (holds) fold_branch(graph_, branch->block, *holds);
  }

  // Facts are about an equality with its constant on the right.
  static Check oriented(Node& node) {
    if (node.test.relation == Relation::equal && node.inputs[0]->is_constant())
      std::swap(node.inputs[0], node.inputs[1]);
    return Check::of(node);
  }

  // The node's value, or null if it is none that a Reducer makes.
  Node* reduce(Node& node) {
    const std::span<Node*> in = node.inputs;
    switch (node.op) {
      case Op::load: return editor_.as(node.rep, editor_.load(Address::of(node), node.rep));
      case Op::address: return editor_.pointer_to(Address::of(node));
      case Op::bits_to_float: return editor_.as_float(in[0]);
      case Op::float_to_bits: return editor_.as_word(in[0]);
      case Op::escape: return in[0];
      case Op::select: {
        const std::optional<bool> holds = editor_.outcome_of(oriented(node));
        return holds ? in[*holds ? 2 : 3] : editor_.choose(Check::of(node), in[2], in[3]);
      }
      case Op::float_to_integer: {
        Node* whole = editor_.to_exact_integer(in[0]);
        if (!whole->is_constant() && whole->exit == nullptr) whole->exit = node.exit;
        return whole;
      }
      default: break;
    }
    if (reads_memory(node.op)) return editor_.query(node.op, in, node.immediate, node.aliases);
    if (has_effect(node.op) || is_abstract(node.op) || node.op == Op::allocate) return nullptr;
    return in.size() == 1 ? editor_.compute(node.op, in[0]) : editor_.compute(node.op, in[0], in[1]);
  }

  Graph& graph_;
  LoopForest forest_;
  Editor editor_;
  List<Facts> at_ends_;                   // by block
  List<std::size_t> successors_entered_;  // likewise
  std::vector<bool> is_reached_;
};

}  // namespace

void passes::redundancy_elimination(Graph& graph) {
  if (!graph.is_reduced) RedundancyElimination(graph).run();
}

}  // namespace perigee::jit
