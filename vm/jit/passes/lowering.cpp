// Replaces each abstract operation by the loads, stores and guards that the back ends know, or by nothing.
#include <climits>
#include <stdexcept>

#include "vm/jit/code/scratch.h"
#include "vm/jit/ir/new_cdata.h"
#include "vm/jit/ir/new_table.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"

namespace perigee::jit {
namespace {

class Lowering {
 public:
  explicit Lowering(Graph& graph) : graph_(graph), editor_(graph) {}

  void run() {
    const auto is_abstract_node = [](const Node* node) { return is_abstract(node->op); };
    for (Block* block : graph_.order) {
      block->variables = {};
      if (std::ranges::none_of(block->nodes, is_abstract_node)) continue;
      for (Node* node : editor_.rewrite(block)) is_abstract(node->op) ? lower(node) : editor_.keep(node);
    }
    if (has_replacements_) resolve_replacements(graph_);
  }

 private:
  void lower(Node* node) {
    editor_.stand_for(*node);
    switch (node->op) {
      case Op::load_slot_tag: return turn_into_load(node, slot_address(graph_, node->slot()).tag);
      case Op::load_slot_payload: return turn_into_load(node, slot_address(graph_, node->slot()).payload);
      case Op::store_slot:
      case Op::save_slot: return store_in_slot(*node);
      case Op::clear_slot: return editor_.store(slot_address(graph_, node->slot()).tag, Tag::nil);
      case Op::new_table: return make_table(node);
      case Op::new_cdata: return make_cdata(node);
      case Op::escape:
        node->replacement = node->inputs[0];
        has_replacements_ = true;
        return;
      case Op::lookup_tag: return turn_into_load(node, find_field(*node).tag);
      case Op::lookup_payload: return turn_into_load(node, find_field(*node).payload);
      case Op::check_bounds: node->op = Op::guard; return editor_.keep(node);
      case Op::assertion: return assert_test(node);
      case Op::poll: return poll(*node);
      case Op::count_garbage: return count_garbage(*node);
      case Op::drop_slot:
      case Op::pin_slot:
      case Op::assume_slot_tag:
      case Op::checkpoint: return;
      default: throw std::logic_error("an operation has no lowering");
    }
  }

  // The node stays the same one, so its uses need no change.
  void turn_into_load(Node* node, Address address) {
    node->op = Op::load;
    node->inputs = graph_.arena.make_array<Node*>(1);
    node->inputs[0] = address.start;
    node->immediate = address.offset;
    node->aliases = address.aliases;
    node->label = address.label;
    editor_.keep(node);
  }

  void store_in_slot(const Node& node) {
    const ValueAddress slot = slot_address(graph_, node.slot());
    Node* tag = node.inputs[0];
    if (node.inputs.size() == 2 && !tag->tags.is_within(payloadless_tags)) editor_.store(slot.payload, node.inputs[1]);
    if (!node.keeps_tag) editor_.store(slot.tag, tag);
  }

  // What an Op::find_field points to lasts only until the next helper, so only a lookup right after another shares it.
  ValueAddress find_field(const Node& lookup) {
    const List<Node*>& nodes = editor_.cursor.block->nodes;
    Node* field = !nodes.empty() && nodes.back()->op == Op::load ? nodes.back()->inputs[0] : nullptr;
    const bool is_shared = field != nullptr && field->op == Op::find_field && nodes.size() > 1 &&
                           nodes.end()[-2] == field && std::ranges::equal(field->inputs, lookup.inputs);
    return ValueAddress::at(
        {is_shared ? field : editor_.append(Op::find_field, Rep::word, lookup.inputs, lookup.row())});
  }

  void make_table(Node* node) {
    const TableTemplate& layout = node->table();
    const std::span<Node* const> contents = node->inputs;
    node->op = Op::allocate;
    node->immediate = layout.size_class;
    node->inputs = graph_.arena.make_array<Node*>(layout.sampler != nullptr ? 1 : 0);
    std::ranges::fill(node->inputs, layout.sampler);
    editor_.keep(node);

    List<InitialWord> item_tags(graph_.pool);
    for_each_initial_word(graph_, node, layout, contents, [&](const InitialWord& word) {
      if (!word.is_packed) {
        initialize(node, word);
      } else if (word.address.offset >= std::int64_t{sizeof(Table)}) {
        item_tags.push_back(word);
      }
    });
    store_item_tags(item_tags);
  }

  void make_cdata(Node* node) {
    const CDataTemplate& layout = node->cdata();
    const std::span<Node* const> parts = std::exchange(node->inputs, {});
    node->op = Op::allocate;
    node->immediate = static_cast<std::int64_t>(size_class_of(sizeof(Userdata) + layout.size));
    editor_.keep(node);
    for_each_initial_word(graph_, node, layout, parts, [&](const InitialWord& word) {
      if (!word.is_packed) initialize(node, word);
    });
  }

  void initialize(Node* object, const InitialWord& word) {
    initialize(word.address, word.value != nullptr
                                 ? word.value
                                 : editor_.emit(Op::add, {object, graph_.constant(word.inner_offset)}));
  }

  // The tags that are constant go in a word at a time, which also pads them with zeros.
  void store_item_tags(std::span<const InitialWord> tags) {
    constexpr std::size_t tags_in_word = sizeof(std::uint64_t);
    for (std::size_t first = 0; first < tags.size(); first += tags_in_word) {
      std::int64_t word = 0;
      for (std::size_t index = first; index < std::min(first + tags_in_word, tags.size()); ++index) {
        if (tags[index].value->is_constant()) word |= tags[index].value->value() << (index - first) * CHAR_BIT;
      }
      initialize({tags[first].address.start, tags[first].address.offset}, graph_.constant(word));
    }
    for (const InitialWord& tag : tags) {
      if (!tag.value->is_constant()) initialize(tag.address, tag.value);
    }
  }

  void initialize(Address address, Node* value) { editor_.append_access(Op::store, Rep::none, address, value); }

  void assert_test(Node* node) {
    const bool are_constants = node->inputs[0]->is_constant() && node->inputs[1]->is_constant();
    if (are_constants && evaluate(Check::of(*node)) == true) return;
    node->op = Op::guard;
    node->exit = node->origin;
    editor_.keep(node);
  }

  void poll(const Node& node) {
    Node* flags = editor_.load(member::interrupt_flags.of(graph_.state));
    editor_.emit(Op::guard, are_disjoint(flags, graph_.interrupt_mask))->exit = node.exit;
  }

  void count_garbage(const Node& node) {
    constexpr std::size_t offset = offsetof(State, scratch) + offsetof(JitScratch, objects_until_collection);
    const Address counter{.start = graph_.state, .offset = offset, .label = "scratch"};
    editor_.append_access(Op::count_down, Rep::none, counter, node.inputs[0])->exit = node.exit;
  }

  Graph& graph_;
  Editor editor_;
  bool has_replacements_ = false;
};

}  // namespace

void passes::lowering(Graph& graph) { Lowering(graph).run(); }

}  // namespace perigee::jit
