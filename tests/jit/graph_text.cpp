#include "tests/jit/graph_text.h"

#include <deque>
#include <map>
#include <sstream>
#include <stdexcept>

#include "vm/jit/ir/new_table.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit::test {
namespace {

// The words of a line. Some punctuation counts as space.
class Words {
 public:
  explicit Words(std::string line) {
    std::ranges::replace_if(line, [](char each) { return each == '(' || each == ')'; }, ' ');
    if (line[0] == 'b') std::ranges::replace(line, ':', ' ');
    std::istringstream stream(line);
    for (std::string word; stream >> word;) words_.push_back(word);
  }

  [[nodiscard]] bool empty() const { return words_.empty(); }
  [[nodiscard]] bool starts_with(char first) const { return !empty() && words_.front()[0] == first; }
  [[nodiscard]] bool is_assignment() const { return words_.size() > 1 && words_[1] == "="; }

  std::string take() {
    if (empty()) throw std::invalid_argument("a line ends too soon");
    std::string word = words_.front();
    words_.pop_front();
    return word;
  }
  bool skip(std::string_view word) {
    if (empty() || words_.front() != word) return false;
    words_.pop_front();
    return true;
  }

 private:
  std::deque<std::string> words_;
};

const Member& member_labelled(const std::string& label) {
  static constexpr std::array members = {
      member::shape,
      member::metatable,
      member::slots,
      member::array,
      member::array_capacity,
      member::location,
      Member{"item_tag", 0, Width::byte, alias::item_tag},
      Member{"item_payload", 0, Width::word, alias::item_payload},
      Member{"x_tag", 0, Width::word, alias::tags_of_key(0)},
      Member{"x", 0, Width::word, alias::payloads_of(alias::tags_of_key(0))},
      Member{"y_tag", 0, Width::word, alias::tags_of_key(1)},
      Member{"y", 0, Width::word, alias::payloads_of(alias::tags_of_key(1))},
      Member{"byte", 0, Width::byte, alias::untracked},
      Member{"tag", 0, Width::word, alias::untracked},
      Member{"payload", 0, Width::word, alias::untracked},
      Member{"", 0, Width::word, alias::untracked},
  };
  const auto* found = std::ranges::find(members, label, &Member::label);
  if (found == members.end()) throw std::invalid_argument("no label is " + label);
  return *found;
}

int slot_named(const std::string& name) { return std::stoi(name.substr(1)) + root_base; }

class GraphParser {
 public:
  explicit GraphParser(Graph& graph) : graph_(graph) {}

  // Blocks and nodes are all made first, since a phi or a jump may name a later one.
  void parse(const std::string& text) {
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) {
      if (!line.empty()) line[0] == 'b' ? declare_block(Words(line)) : declare_node(Words(line));
    }
    for (auto& [block, words] : block_lines_) define_block(*block, words);
    for (auto& [node, words] : node_lines_) define_node(*node, words);
    for (Block* block : graph_.order) estimate_frequency(*block);
  }

 private:
  void declare_block(Words words) {
    Block* block = blocks_[words.take()] = graph_.add_block(1);
    block_lines_.emplace_back(block, words);
  }

  void declare_node(Words words) {
    const std::string name = words.is_assignment() ? words.take() : "";
    words.skip("=");
    const std::string operation = words.take();
    const auto* info = std::ranges::find(op_infos, operation, &OpInfo::name);
    if (info == op_infos.end()) throw std::invalid_argument("no operation is " + operation);
    const Rep named = name.empty() ? Rep::none : name[0] == 'f' ? Rep::floating : Rep::word;
    Node* node =
        graph_.add_node(static_cast<Op>(info - op_infos.begin()), info->result == Rep::any ? named : info->result);
    node->block = graph_.order.back();
    (node->op == Op::phi ? node->block->phis : node->block->nodes).push_back(node);
    nodes_[name] = node;
    node_lines_.emplace_back(node, words);
  }

  void define_block(Block& block, Words& words) {
    block.is_bounded = words.skip("bounded");
    block.is_loop_head = words.skip("loop");
    std::vector<int> variables;
    while (words.starts_with('R')) variables.push_back(slot_named(words.take()));
    block.variables = graph_.arena.copy<int>(variables);
    words.skip("from");
    while (words.starts_with('b')) block.predecessors.push_back(blocks_.at(words.take()));
    block.relative_frequency = words.skip("share") ? std::stof(words.take()) : block.is_loop_head ? 10 : 0.5F;
    block.is_slow_path = block.relative_frequency < tuning::slow_path_share;
    block.may_hoist_checks = !words.skip("unhoisted");
  }

  static void estimate_frequency(Block& block) {
    if (block.predecessors.empty()) return;
    const Block& first = *block.predecessors[0];
    block.frequency = first.frequency * block.relative_frequency;
    if (block.is_loop_head || first.successors.size() == 2) return;
    block.frequency = 0;
    for (const Block* each : block.predecessors) block.frequency += each->frequency;
  }

  Node* operand(const std::string& word) {
    if (word == "-") return nullptr;
    if (word == "base") return graph_.base;
    if (word == "state") return graph_.state;
    if (word == "<link>") return graph_.unique_constant(1 << 20, Meaning::link);
    if (word[0] == 'n' || word[0] == 'f') return nodes_.at(word);
    return word.find('.') != std::string::npos ? graph_.float_constant(std::stod(word))
                                               : graph_.constant(std::stoll(word));
  }

  void define_node(Node& node, Words& words) {
    const OpInfo& info = info_of(node.op);
    std::vector<Node*> inputs;
    if (info.immediate == Immediate::slot) node.immediate = slot_named(words.take());
    if (info.inputs == Inputs::compared || info.inputs == Inputs::compared_and_two_words)
      read_test(node, words, inputs);
    if (info.immediate == Immediate::offset) read_address(node, words.take(), inputs);
    while (!words.empty()) {
      if (words.skip(";")) {
        node.exit = read_state(words);
      } else if (words.skip("writes") || words.skip("reads")) {
        node.aliases = member_labelled(words.take()).aliases;
      } else if (words.skip("keeps")) {
        node.keeps_tag = words.skip("tag");
      } else if (const std::string word = words.take(); blocks_.contains(word)) {
        node.block->successors.push_back(blocks_.at(word));
      } else {
        inputs.push_back(operand(word));
      }
    }
    node.inputs = graph_.arena.copy<Node*>(inputs);
    if (node.op == Op::new_table) node.immediate = reinterpret_cast<std::intptr_t>(template_for(node));
  }

  void read_test(Node& node, Words& words, std::vector<Node*>& inputs) {
    node.test.is_negated = words.skip("not");
    inputs.push_back(operand(words.take()));
    const std::map<std::string, Relation> of_words = {
        {"==", Relation::equal}, {"<", Relation::less}, {"below", Relation::below}, {"disjoint", Relation::disjoint}};
    const std::map<std::string, Relation> of_floats = {
        {"==", Relation::float_equal}, {"<", Relation::float_less}, {"<=", Relation::float_less_equal}};
    node.test.relation = (inputs[0]->rep == Rep::floating ? of_floats : of_words).at(words.take());
    inputs.push_back(operand(words.take()));
  }

  // label[start+index*scale+offset]
  void read_address(Node& node, const std::string& word, std::vector<Node*>& inputs) {
    std::size_t position = word.find('[');
    const Member& member = member_labelled(word.substr(0, position));
    node.label = member.label;
    node.width = member.width;
    node.aliases = member.aliases;
    const auto next_part = [&] {
      const std::size_t start = position + 1;
      position = word.find_first_of("+-*]", start);
      return word.substr(start, position - start);
    };
    inputs.push_back(operand(next_part()));
    if (word.find('*') != std::string::npos) {
      inputs.push_back(operand(next_part()));
      node.scale = static_cast<std::uint8_t>(std::stoi(next_part()));
    }
    if (word[position] != ']') node.immediate = std::stoll(word.substr(position));
  }

  // R1=tag:payload for each entry.
  FrameState* read_state(Words& words) {
    auto* state = graph_.arena.make<FrameState>();
    if (words.skip("pcall")) state->protected_calls = graph_.arena.make_array<ProtectedCall>(1);
    std::vector<FrameState::Entry> entries;
    while (!words.empty()) {
      const std::string word = words.take();
      const std::size_t tag = word.find('=') + 1;
      const std::size_t colon = word.find(':');
      entries.push_back({slot_named(word), {operand(word.substr(tag, colon - tag)), operand(word.substr(colon + 1))}});
    }
    state->entries = graph_.arena.copy<FrameState::Entry>(entries);
    return state;
  }

  // All its values are fields.
  const TableTemplate* template_for(const Node& table) {
    const std::span<Aliases> tags =
        graph_.arena.make_array<Aliases>((table.inputs.size() - TableTemplate::first_value_input) / 2);
    for (int index = 0; index < std::ssize(tags); ++index) tags[index] = alias::tags_of_key(index);
    return graph_.arena.make<TableTemplate>(TableTemplate{
        .slot_capacity = static_cast<std::uint32_t>(tags.size()), .field_tags = tags, .fields_offset = sizeof(Table)});
  }

  Graph& graph_;
  std::map<std::string, Block*> blocks_;
  std::map<std::string, Node*> nodes_;
  std::vector<std::pair<Block*, Words>> block_lines_;
  std::vector<std::pair<Node*, Words>> node_lines_;
};

}  // namespace

void parse_graph(const std::string& text, Graph& graph) {
  constexpr int slots_for_any_test = 16;
  graph.slot_count = slots_for_any_test;
  graph.is_reduced = false;
  GraphParser(graph).parse(text);
}

}  // namespace perigee::jit::test
