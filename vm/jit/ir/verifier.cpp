// Checks a graph's edges, that each node has the operands of its operation, and that it is available where it is used.
#include <algorithm>
#include <functional>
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

// A bit for each node.
class NodeSet {
 public:
  NodeSet(std::size_t node_count, bool has_all) : words_(node_count / 64 + 1, has_all ? ~std::uint64_t{0} : 0) {}

  [[nodiscard]] bool has(const Node* node) const { return (words_[node->id / 64] >> node->id % 64 & 1) != 0; }
  void add(const Node* node) { words_[node->id / 64] |= std::uint64_t{1} << node->id % 64; }
  void clear() { std::ranges::fill(words_, 0); }
  void intersect(const NodeSet& other) { std::ranges::transform(words_, other.words_, words_.begin(), std::bit_and()); }
  friend bool operator==(const NodeSet&, const NodeSet&) = default;

 private:
  std::vector<std::uint64_t> words_;
};

class Verifier {
 public:
  explicit Verifier(const Graph& graph)
      : graph_(graph), available_(graph.blocks.size(), NodeSet(graph.nodes.size(), true)) {}

  // Finds which nodes can be used at the end of each block, starting from "all" so that loops come out right.
  void run() {
    while (visit_blocks(false)) {
    }
    visit_blocks(true);
  }

 private:
  bool visit_blocks(bool checks) {
    bool has_changed = false;
    for (const Block* each : graph_.order) {
      const Block& block = *each;
      if (checks) check_edges(block);
      NodeSet nodes(graph_.nodes.size(), !block.predecessors.empty());
      for (const Block* predecessor : block.predecessors) nodes.intersect(available_[predecessor->id]);
      for (const Node* phi : block.phis) nodes.add(phi);
      for (Node* node : block.nodes) {
        if (checks) for_each_use(*node, [&](const Node* input) { check_use(*node, input, nodes); });
        if (checks) require(node->block == &block, "the wrong block in node", node->id);
        if (checks) require(has_right_inputs(*node), "the wrong inputs to node", node->id);
        if (ends_lifetimes(node->op)) nodes.clear();
        nodes.add(node);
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

  static void check_use(const Node& user, const Node* input, const NodeSet& available) {
    require(input->replacement == nullptr, "an input that has been replaced to node", user.id);
    require(input->block == nullptr || available.has(input), "an input that is not available to node", user.id);
  }

  const Graph& graph_;
  std::vector<NodeSet> available_;
};

}  // namespace

void verify(const Graph& graph) {
  Verifier(graph).run();
  verify_virtual_objects(graph);
}

void verify_virtual_objects(const Graph& graph) {
  for (const Block* block : graph.order) {
    for (const List<Node*>* nodes : {&block->phis, &block->nodes}) {
      for (const Node* node : *nodes) {
        for (const Node* input : node->inputs) require(!input->is_virtual(), "a virtual input to node", node->id);
      }
    }
  }
}

}  // namespace perigee::jit
