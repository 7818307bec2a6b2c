// Checks a graph's edges, that each node has the operands of its operation, and that it is available where it is used.
#include <algorithm>
#include <stdexcept>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {
namespace {

void require(bool condition, const char* fault, std::uint32_t id) {
  if (!condition) throw std::logic_error(std::string("the graph has ") + fault + ' ' + std::to_string(id));
}

bool has_right_inputs(const Node& node) {
  const auto are = [&](std::initializer_list<Rep> reps) {
    return std::ranges::equal(node.inputs, reps,
                              [](const Node* input, Rep rep) { return rep == Rep::any || input->rep == rep; });
  };
  constexpr Rep word = Rep::word;
  const Rep compared = compares_floats(node.test.relation) ? Rep::floating : word;
  switch (info_of(node.op).inputs) {
    case Inputs::none: return are({});
    case Inputs::one_word: return are({word});
    case Inputs::two_words: return are({word, word});
    case Inputs::three_words: return are({word, word, word});
    case Inputs::one_float: return are({Rep::floating});
    case Inputs::two_floats: return are({Rep::floating, Rep::floating});
    case Inputs::address: return are({word}) || are({word, word});
    case Inputs::address_and_value: return are({word, Rep::any}) || are({word, word, Rep::any});
    case Inputs::compared: return are({compared, compared});
    case Inputs::compared_and_two_words: return are({compared, compared, word, word});
    case Inputs::any: break;
  }
  return true;
}

class Verifier {
 public:
  explicit Verifier(const Graph& graph) : graph_(graph), available_(graph.blocks.size()) {}

  // Finds which nodes can be used at the end of each block, starting from "all" so that loops come out right.
  void run() {
    for (std::vector<bool>& nodes : available_) nodes.assign(graph_.nodes.size(), true);
    while (visit_blocks(false)) {
    }
    visit_blocks(true);
  }

 private:
  bool visit_blocks(bool checks) {
    bool has_changed = false;
    for (const Block& block : graph_.blocks) {
      if (checks) check_edges(block);
      std::vector<bool> nodes(graph_.nodes.size(), !block.predecessors.empty());
      for (const Block* predecessor : block.predecessors) {
        for (std::size_t id = 0; id < nodes.size(); ++id) nodes[id] = nodes[id] && available_[predecessor->id][id];
      }
      for (const Node* phi : block.phis) nodes[phi->id] = true;
      for (Node* node : block.nodes) {
        if (checks) for_each_use(*node, [&](const Node* input) { check_use(*node, input, nodes); });
        if (checks) require(has_right_inputs(*node), "the wrong inputs to node", node->id);
        if (hands_over(node->op) || node->op == Op::past_entry_checks) nodes.assign(nodes.size(), false);
        nodes[node->id] = true;
      }
      has_changed |= nodes != available_[block.id];
      available_[block.id] = std::move(nodes);
    }
    return has_changed;
  }

  void check_edges(const Block& block) const {
    require(!block.nodes.empty() && is_terminator(block.terminator()->op), "no terminator in block", block.id);
    for (const Block* successor : block.successors) {
      require(std::ranges::count(successor->predecessors, &block) == 1, "a one-sided edge from block", block.id);
      require(block.successors.size() == 1 || successor->predecessors.size() == 1, "a critical edge from block",
              block.id);
    }
    for (const Node* phi : block.phis) {
      require(phi->inputs.size() == block.predecessors.size(), "the wrong number of inputs to phi", phi->id);
      for (std::size_t index = 0; index < phi->inputs.size(); ++index) {
        require(phi->inputs[index]->rep == phi->rep, "mixed representations in phi", phi->id);
        check_use(*phi, phi->inputs[index], available_[block.predecessors[index]->id]);
      }
    }
  }

  static void check_use(const Node& user, const Node* input, const std::vector<bool>& available) {
    require(input->block == nullptr || available[input->id], "an input that is not available to node", user.id);
  }

  const Graph& graph_;
  std::vector<std::vector<bool>> available_;
};

}  // namespace

void verify(const Graph& graph) {
  Verifier(graph).run();
  verify_virtual_objects(graph);
}

void verify_virtual_objects(const Graph& graph) {
  for (const Node* node : graph.nodes) {
    for (const Node* input : node->inputs) require(!input->is_virtual(), "a virtual input to node", node->id);
  }
}

}  // namespace perigee::jit
