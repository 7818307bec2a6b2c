// Prints a graph, for PERIGEE_JIT=dump and for tests.
#include <algorithm>

#include "compiler/bytecode/numerals.h"
#include "vm/jit/ir/graph.h"
#include "vm/object/string.h"

namespace perigee::jit {
namespace {

std::string_view symbol_of(Relation relation) {
  switch (relation) {
    case Relation::equal:
    case Relation::float_equal: return "==";
    case Relation::less:
    case Relation::float_less: return "<";
    case Relation::float_less_equal: return "<=";
    case Relation::below: return "below";
    case Relation::disjoint: break;
  }
  return "disjoint";
}

std::string describe_object(const Object& object) {
  switch (object.kind) {
    case ObjectKind::short_string: return '"' + std::string(static_cast<const String&>(object).view()) + '"';
    case ObjectKind::table: return "<table>";
    case ObjectKind::closure: return "<closure>";
    case ObjectKind::native_function: return "<builtin>";
    case ObjectKind::function: return "<function>";
    case ObjectKind::upvalue: return "<upvalue>";
    case ObjectKind::shape: return "<shape>";
    default: return "<object>";
  }
}

std::string describe_constant(const Node& node) {
  NumeralBuffer digits;
  if (node.rep == Rep::floating) return std::string(format_float(std::bit_cast<double>(node.value()), digits));
  switch (node.meaning) {
    case Meaning::object: return describe_object(*node.as<Object>());
    case Meaning::address: return "<address>";
    case Meaning::link: return "<link>";
    case Meaning::number: break;
  }
  return std::to_string(node.value());
}

class Printer {
 public:
  explicit Printer(const Graph& graph)
      : blocks_(graph.order), numbers_(graph.nodes.size()), block_numbers_(graph.blocks.size()) {}

  std::string run() {
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      block_numbers_[blocks_[index]->id] = index;
      std::ranges::for_each(blocks_[index]->phis, [this](const Node* phi) { number_of(*phi); });
      for (const Node* node : blocks_[index]->nodes) {
        if (node->rep != Rep::none) number_of(*node);
      }
    }
    for (const Block* block : blocks_) add_block(*block);
    return std::move(text_);
  }

 private:
  std::string number_of(const Node& node) {
    if (numbers_[node.id] == 0) numbers_[node.id] = ++count_;
    return std::to_string(numbers_[node.id]);
  }

  std::string name_of(const Block* block) { return 'b' + std::to_string(block_numbers_[block->id]); }

  std::string name_of(const Node* node) {
    if (node == nullptr) return "-";
    if (node->op == Op::state || node->op == Op::base || node->op == Op::direct_entry)
      return std::string(info_of(node->op).name);
    return node->is_constant() ? describe_constant(*node) : (node->is_virtual() ? 'o' : 'n') + number_of(*node);
  }

  void add_block(const Block& block) {
    text_ += name_of(&block);
    if (block.is_loop_head) {
      text_ += block.is_bounded ? " (bounded loop" : " (loop";
      for (const int slot : block.variables) add_slot(slot);
      text_ += ')';
    }
    for (const Block* each : block.predecessors)
      text_.append(each == block.predecessors[0] ? " from " : " ").append(name_of(each));
    text_ += ":\n";
    for (const Node* phi : block.phis) add_node(*phi);
    for (const Node* node : block.nodes) add_node(*node);
  }

  void add_node(const Node& node) {
    text_ += "  ";
    if (node.rep != Rep::none) text_.append(name_of(&node)).append(" = ");
    text_ += info_of(node.op).name;
    if (info_of(node.op).immediate == Immediate::slot) add_slot(node.slot());
    for (const Node* input : node.inputs.subspan(add_special_inputs(node))) text_.append(" ").append(name_of(input));
    if (node.keeps_tag) text_ += " (keeps tag)";
    if (is_terminator(node.op)) {
      for (const Block* successor : node.block->successors) text_.append(" ").append(name_of(successor));
    }
    if (node.exit != nullptr) add_exit(*node.exit);
    text_ += '\n';
  }

  // An address or a test. Returns how many inputs it has.
  std::size_t add_special_inputs(const Node& node) {
    const Inputs inputs = info_of(node.op).inputs;
    if (inputs == Inputs::compared || inputs == Inputs::compared_and_two_words) {
      text_.append(node.test.is_negated ? " not " : " ").append(name_of(node.inputs[0])).append(" ");
      text_.append(symbol_of(node.test.relation)).append(" ").append(name_of(node.inputs[1]));
      return 2;
    }
    if (inputs != Inputs::address && inputs != Inputs::address_and_value) return 0;
    text_.append(" ").append(node.label != nullptr ? node.label : "").append("[").append(name_of(node.inputs[0]));
    if (node.has_index())
      text_.append("+").append(name_of(node.inputs[1])).append("*").append(std::to_string(node.scale));
    if (node.offset() != 0 && node.inputs[0]->op != Op::state)
      text_.append(node.offset() > 0 ? "+" : "").append(std::to_string(node.offset()));
    text_ += ']';
    return node.has_index() ? 2 : 1;
  }

  void add_slot(int slot) { text_.append(" R").append(std::to_string(slot - root_base)); }
  void add_value(Boxed value) { text_.append(name_of(value.tag)).append(":").append(name_of(value.payload)); }

  void add_exit(const FrameState& exit) {
    text_ += "  ;";
    if (exit.function != nullptr && !exit.function->proto->lines.empty())
      text_.append(" line ").append(std::to_string(exit.function->proto->lines[exit.function->proto_pc(exit.pc)]));
    for (const FrameState::Entry& entry : exit.entries) {
      add_slot(entry.slot);
      text_ += '=';
      add_value(entry.value);
      if (entry.addend != 0) text_.append(entry.addend > 0 ? "+" : "").append(std::to_string(entry.addend));
    }
    for (const VirtualObject* object : exit.objects) {
      text_.append(" ").append(name_of(object->identity)).append("={");
      for (const std::span<Boxed> values : {object->slots, object->items}) {
        for (const Boxed value : values) {
          if (text_.back() != '{') text_ += ' ';
          add_value(value);
        }
      }
      text_ += '}';
    }
    if (exit.uncounted_instructions != 0) text_.append(" ran ").append(std::to_string(exit.uncounted_instructions));
  }

  std::span<Block* const> blocks_;
  std::vector<std::size_t> numbers_;
  std::vector<std::size_t> block_numbers_;
  std::size_t count_ = 0;
  std::string text_;
};

}  // namespace

std::string to_text(const Graph& graph) { return Printer(graph).run(); }

}  // namespace perigee::jit
