// Arranges a graph for arm64's addresses, and for the instructions that do the work of two nodes.
#include <algorithm>
#include <array>
#include <map>

#include "vm/jit/backend/backend.h"

namespace perigee::jit {
namespace {

// An addition or a logical operation can shift its second operand, and an addition can multiply first.
bool can_fold(const Node* input, const Node* user) {
  const bool is_sum = user->op == Op::add || user->op == Op::subtract;
  if (!is_sum && user->op != Op::bit_and && user->op != Op::bit_or && user->op != Op::bit_xor) return false;
  const bool is_second = user->inputs[1] == input;
  if (input->use_count != 1 || !(is_second || (user->inputs[0] == input && is_commutative(user->op)))) return false;
  if (user->inputs[1]->is_constant()) return false;
  const bool is_shift =
      input->op == Op::shift_left || input->op == Op::shift_right || input->op == Op::shift_right_signed;
  return is_shift ? input->inputs[1]->is_constant() : is_sum && input->op == Op::multiply;
}

bool is_plain_load(const Node* node) {
  return node->op == Op::load && node->rep == Rep::word && node->width == Width::word && !node->has_index() &&
         (node->aliases & alias::c_memory) == 0;
}

// A value's tag is loaded and checked before its payload, which is the word below. Loading both at once is safe
// whatever the check says, since that word is on the Lua stack, or lies between the tag and the start of its block.
void pair_with_payload(List<Node*>& nodes, std::size_t index) {
  const Node* tag = nodes[index];
  if (!is_plain_load(tag) || (tag->offset() < 8 && tag->inputs[0]->op != Op::base)) return;
  const auto first = nodes.begin() + static_cast<std::ptrdiff_t>(index) + 1;
  const auto payload = std::find_if(first, nodes.end(), [](const Node* node) { return node->op != Op::guard; });
  if (is_plain_load(*payload) && (*payload)->inputs[0] == tag->inputs[0] && (*payload)->offset() == tag->offset() - 8)
    std::rotate(first, payload, payload + 1);
}

// An address has an index or an offset, and not both. Where its start comes from outside a loop, so can their sum.
class Rebasing {
 public:
  explicit Rebasing(Graph& graph) : graph_(graph) {}

  void rebase(Node* access) {
    if ((access->op != Op::load && access->op != Op::store) || !access->has_index() || access->offset() == 0) return;
    Node*& start = access->inputs[0];
    const bool suits_scale = access->scale == 1 || access->scale == static_cast<int>(access->width);
    if (!suits_scale || start->block == nullptr || start->block->frequency >= access->block->frequency) return;
    Node*& sum = sums_[{start, access->offset()}];
    if (sum == nullptr) sum = add_after(start, access->offset());
    start = sum;
    access->immediate = 0;
  }

 private:
  Node* add_after(Node* start, std::int64_t offset) {
    Node* addend = graph_.add_node(Op::constant, Rep::word);
    addend->immediate = offset;
    Node* sum = graph_.add_node(Op::add, Rep::word, std::array{start, addend});
    sum->block = start->block;
    sum->place = start->place;
    List<Node*>& nodes = start->block->nodes;
    nodes.insert(start->op == Op::phi ? nodes.begin() : std::ranges::find(nodes, start) + 1, sum);
    return sum;
  }

  Graph& graph_;
  std::map<std::pair<const Node*, std::int64_t>, Node*> sums_;
};

}  // namespace

void select_instructions(Graph& graph) {
  Rebasing rebasing(graph);
  for (const Block* block : graph.order) {
    for (Node* node : block->nodes) rebasing.rebase(node);
  }
  for (Block& block : graph.blocks) {
    for (std::size_t index = 0; index + 1 < block.nodes.size(); ++index) {
      pair_with_payload(block.nodes, index);
      block.nodes[index]->is_folded = can_fold(block.nodes[index], block.nodes[index + 1]);
    }
  }
}

}  // namespace perigee::jit
