#include "vm/jit/graph.h"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace perigee::jit {
namespace {

struct OpInfo {
  std::string_view name;
  bool has_effect;
};

constexpr std::array op_infos = {
#define PERIGEE_INFO(name, is_needed) OpInfo{#name, is_needed},
    PERIGEE_OPERATIONS(PERIGEE_INFO)
#undef PERIGEE_INFO
};

std::string name_of(const Node* node) {
  if (node == nullptr) return "-";
  if (node->op == Op::state || node->op == Op::base) return std::string(name_of(node->op));
  if (!node->is_constant()) return (node->is_virtual() ? 'o' : 'n') + std::to_string(node->id);
  return node->rep == Rep::floating ? std::to_string(std::bit_cast<double>(node->value)) : std::to_string(node->value);
}

std::string describe(const Node& node) {
  constexpr std::array<std::string_view, 7> relations = {"==", "<", "<u", "&0", "==f", "<f", "<=f"};
  std::string text = "  ";
  if (node.rep != Rep::none) text.append(name_of(&node)).append(" = ");
  text += name_of(node.op);
  if (node.op == Op::guard || node.op == Op::branch || node.op == Op::select) {
    text.append(node.test.is_negated ? " not " : " ").append(relations[static_cast<std::size_t>(node.test.relation)]);
  }
  for (const Node* input : node.inputs) text.append(" ").append(name_of(input));
  if (node.value != 0) text.append(" +").append(std::to_string(node.value));
  if (node.exit == nullptr) return text + '\n';
  const Function& function = *node.exit->function;
  const std::span<const std::int32_t> lines = function.proto->lines;
  text.append("  [line ").append(lines.empty() ? "?" : std::to_string(lines[function.proto_pc(node.exit->pc)]));
  for (const FrameState::Entry& entry : node.exit->entries) {
    text.append(" ").append(std::to_string(entry.slot)).append("=").append(name_of(entry.value.tag));
    text.append(":").append(name_of(entry.value.payload));
  }
  return text + "]\n";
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
        if (node->op == Op::call || node->op == Op::detour || node->op == Op::branching_detour)
          nodes.assign(nodes.size(), false);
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
    require(!input->is_virtual() || std::ranges::count(user.inputs, input) == 0, "a virtual input to node", user.id);
  }

  static void require(bool condition, const char* fault, std::uint32_t id) {
    if (!condition) throw std::logic_error(std::string("the graph has ") + fault + ' ' + std::to_string(id));
  }

  const Graph& graph_;
  std::vector<std::vector<bool>> available_;
};

}  // namespace

std::string_view name_of(Op op) { return op_infos[static_cast<std::size_t>(op)].name; }

bool has_effect(Op op) { return op_infos[static_cast<std::size_t>(op)].has_effect; }

Node* Graph::add_node(Op op, Rep rep, std::span<Node* const> inputs) {
  auto* node = arena.make<Node>();
  node->op = op;
  node->rep = rep;
  node->id = static_cast<std::uint32_t>(nodes.size());
  node->inputs = arena.make_array<Node*>(inputs.size());
  std::ranges::copy(inputs, node->inputs.begin());
  return nodes.emplace_back(node);
}

Block* Graph::add_block(float frequency) {
  Block& block = blocks.emplace_back(pool);
  block.id = static_cast<std::uint32_t>(blocks.size() - 1);
  block.frequency = frequency;
  return &block;
}

std::string to_text(const Graph& graph) {
  std::string text;
  const auto add = [&text](const Block& block) {
    text.append("block ").append(std::to_string(block.id)).append(block.is_loop_head ? " (loop)" : "").append(" from");
    for (const Block* predecessor : block.predecessors) text.append(" ").append(std::to_string(predecessor->id));
    text += " to";
    for (const Block* successor : block.successors) text.append(" ").append(std::to_string(successor->id));
    text += '\n';
    for (const Node* phi : block.phis) text += describe(*phi);
    for (const Node* node : block.nodes) text += describe(*node);
  };
  if (graph.order.empty()) std::ranges::for_each(graph.blocks, add);
  for (const Block* block : graph.order) add(*block);
  return text;
}

void verify(const Graph& graph) { Verifier(graph).run(); }

}  // namespace perigee::jit
