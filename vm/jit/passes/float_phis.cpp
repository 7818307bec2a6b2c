// Representation selection. A phi for a payload starts as a word, because its type is not known yet. If it carries
// floats and nothing needs it as a word, it becomes a float, and the conversions around it go. The bits are the same
// either way, so no choice here can be wrong.
#include "vm/jit/ir/new_cdata.h"
#include "vm/jit/ir/new_table.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"

namespace perigee::jit {
namespace {

// Whether the node only passes the bits of that input on, and so takes them in either representation.
bool takes_any_representation(const Node& node, std::size_t input) {
  switch (node.op) {
    case Op::store: return input == node.inputs.size() - 1 && node.width == Width::word;
    case Op::store_slot:
    case Op::save_slot:
    case Op::return_one: return input == 1;
    case Op::new_table: return input > TableTemplate::first_value_input && input % 2 == 1;
    case Op::new_cdata: return node.cdata().parts[input].width == Width::word;
    default: return false;
  }
}

class FloatPhis {
 public:
  explicit FloatPhis(Graph& graph) : graph_(graph), editor_(graph), uses_(graph.nodes.size(), graph.pool) {}

  void run() {
    find_uses();
    if (!choose_floats()) return;
    for (Block* block : graph_.order) remove_conversions(*block);
    for (const Block* block : graph_.order) {
      for (Node* phi : block->phis) {
        for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge) {
          resolve(phi->inputs[edge]);
          phi->inputs[edge] = editor_.convert_at_end(block->predecessors[edge], phi->inputs[edge], phi->rep);
        }
      }
    }
    resolve_replacements(graph_);
  }

 private:
  struct Uses {
    bool as_word = false;
    bool as_float = false;
  };

  void find_uses() {
    for (const Block* block : graph_.order) {
      for (const Node* node : block->nodes) {
        for (std::size_t index = 0; index < node->inputs.size(); ++index) {
          if (node->inputs[index]->op != Op::phi || takes_any_representation(*node, index)) continue;
          Uses& uses = uses_[node->inputs[index]->id];
          (node->op == Op::bits_to_float ? uses.as_float : uses.as_word) = true;
        }
      }
    }
  }

  // True if any phi has become a float.
  bool choose_floats() {
    const auto is_float = [](const Node* input) {
      return input->op == Op::float_to_bits || input->rep == Rep::floating;
    };
    bool has_chosen_any = false;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const Block* block : graph_.order) {
        graph_.budget.spend(1 + block->phis.size());
        for (Node* phi : block->phis) {
          const Uses uses = uses_[phi->id];
          if (phi->rep == Rep::floating || uses.as_word ||
              !(uses.as_float || std::ranges::any_of(phi->inputs, is_float)))
            continue;
          phi->rep = Rep::floating;
          phi->tags = TagSet::all();
          has_changed = has_chosen_any = true;
        }
      }
    }
    return has_chosen_any;
  }

  static void remove_conversions(Block& block) {
    const auto take_float = [](Node*& value) {
      if (value != nullptr && value->op == Op::float_to_bits) value = value->inputs[0];
    };
    for (Node* node : block.nodes) {
      if (node->op == Op::bits_to_float && node->inputs[0]->rep == Rep::floating) node->replacement = node->inputs[0];
      for (std::size_t index = 0; index < node->inputs.size(); ++index) {
        if (takes_any_representation(*node, index)) take_float(node->inputs[index]);
      }
      if (node->exit != nullptr) for_each_node(*node->exit, take_float);
    }
    std::erase_if(block.nodes, [](const Node* node) { return node->replacement != nullptr; });
  }

  Graph& graph_;
  Editor editor_;
  List<Uses> uses_;  // by node
};

}  // namespace

void passes::float_phis(Graph& graph) {
  if (std::ranges::any_of(graph.order, [](const Block* block) { return !block->phis.empty(); })) FloatPhis(graph).run();
}

}  // namespace perigee::jit
