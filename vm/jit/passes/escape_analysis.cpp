// Scalar replacement of the tables that the builder had to allocate because it could not see past a merge or the head
// of a loop. Typical is a table that each iteration replaces by a new one, as in `z = z * z + c`. What is said of
// tables here also holds for cdata.
//
// The new tables and the phis that pass them on form *webs*. If the tables of a web all have the same layout, and are
// only read, its phis become phis of the fields. Frame states describe the tables as virtual objects, and an
// Op::escape allocates one after all.
//
// Two nodes of a web must never stand for the same table at once, or an exit would make two tables of one. So a node
// has to be dead once it has gone into a phi or an Op::escape.
#include <climits>
#include <deque>
#include <utility>

#include "vm/jit/ir/new_cdata.h"
#include "vm/jit/ir/new_table.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/frame_states.h"
#include "vm/jit/passes/support/phis.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// An Op::new_table, or a phi of such.
struct Candidate {
  struct Use {
    static constexpr int by_phi = INT_MAX;  // as a position: the end of the block

    const Block* block;
    int position;
    bool is_last;  // it has to be: the table goes on under another name
  };

  Candidate(Node* its_node, Pool& pool) : node(its_node), uses(pool), states(pool) {}

  Node* node;
  Candidate* leader = nullptr;     // toward the one that represents the web
  const Node* example = nullptr;   // for a leader: one of the web's new tables
  bool escapes = false;            // likewise
  std::span<Node*> contents = {};  // like the inputs of a new table
  List<Use> uses;
  List<FrameState*> states;
};

// What a node is found to be, in terms of a candidate.
struct Derivation {
  Candidate* table = nullptr;
  Node* value = nullptr;    // what it has loaded from the table, or null for a pointer
  std::int64_t offset = 0;  // of the pointer, into the table's cell
};

bool have_same_layout(const Node& one, const Node& other) {
  if (one.op != other.op) return false;
  if (one.op == Op::new_cdata) return one.cdata().c_type == other.cdata().c_type;
  const TableTemplate& a = one.table();
  const TableTemplate& b = other.table();
  return one.inputs[TableTemplate::shape_input] == other.inputs[TableTemplate::shape_input] &&
         a.slot_capacity == b.slot_capacity && a.item_count == b.item_count && a.array_header == b.array_header;
}

// The first of the inputs in which two objects of the same layout may differ.
std::size_t first_varying_input(const Node& example) {
  return example.op == Op::new_cdata ? 0 : TableTemplate::metatable_input;
}

class EscapeAnalysis {
 public:
  explicit EscapeAnalysis(Graph& graph)
      : graph_(graph), editor_(graph), candidates_(graph.pool), derivations_(graph.pool) {}

  void run() {
    if (!find_webs()) return;
    for (Block* block : graph_.order) find_uses(*block);
    List<const Candidate*> live_in(graph_.blocks.size(), graph_.pool);
    for (Candidate& each : candidates_) {
      if (!escapes(each) && !is_dead_after_last_uses(each, live_in)) let_escape(each);
    }
    if (std::ranges::all_of(candidates_, escapes)) return;

    for (Candidate& each : candidates_) {
      if (!escapes(each)) make_virtual(each);
    }
    for (Block* block : graph_.order) {
      for (Node* node : editor_.rewrite(block)) replace(node);
    }
    simplify_phis_and_resolve(graph_);
    graph_.is_reduced = false;
  }

 private:
  // Webs

  static Candidate& leader_of(Candidate& candidate) {
    Candidate* leader = &candidate;
    while (leader->leader != nullptr) leader = leader->leader;
    return *leader;
  }
  static bool escapes(Candidate& candidate) { return leader_of(candidate).escapes; }
  static void let_escape(Candidate& candidate) { leader_of(candidate).escapes = true; }

  [[nodiscard]] Derivation derivation_of(const Node* node) const {
    return node->id < derivations_.size() ? derivations_[node->id] : Derivation();
  }
  // Null unless the node is a candidate itself.
  [[nodiscard]] Candidate* candidate_at(const Node* node) const {
    Candidate* table = derivation_of(node).table;
    return table != nullptr && table->node == node ? table : nullptr;
  }
  Candidate& add_candidate(Node* node) {
    derivations_.resize(std::max(derivations_.size(), graph_.nodes.size()));
    return *(derivations_[node->id].table = &candidates_.emplace_back(node, graph_.pool));
  }

  // False if there is none.
  bool find_webs() {
    for (const Block* block : graph_.order) {
      for (Node* node : block->nodes) {
        if (node->op != Op::new_table && node->op != Op::new_cdata) continue;
        Candidate& table = add_candidate(node);
        table.example = node;
        table.contents = node->inputs;
        table.escapes = !may_allocate_elsewhere(*node) || node->inputs.size() > most_inputs;
      }
    }
    if (candidates_.empty()) return false;
    const auto is_candidate = [this](const Node* input) { return candidate_at(input) != nullptr; };
    for (std::size_t known = 0; std::exchange(known, candidates_.size()) != candidates_.size();) {
      for (const Block* block : graph_.order) {
        graph_.budget.spend(1 + block->phis.size());
        for (Node* phi : block->phis) {
          if (!is_candidate(phi) && std::ranges::any_of(phi->inputs, is_candidate)) add_candidate(phi);
        }
      }
    }
    for (Candidate& each : candidates_) {
      if (each.node->op == Op::phi) join_inputs(each);
    }
    for (Candidate& each : candidates_) {
      if (each.node->op == Op::phi && !escapes(each)) prepare_field_phis(each);
    }
    return !std::ranges::all_of(candidates_, escapes);
  }

  // If there is no memory for a table that is made inside an inlined `pcall`, that `pcall` has to catch the error.
  static bool may_allocate_elsewhere(const Node& node) { return node.exit->protected_calls.empty(); }

  void join_inputs(Candidate& phi) {
    for (const Node* input : phi.node->inputs) {
      if (candidate_at(input) == nullptr) {
        let_escape(phi);
        continue;
      }
      Candidate& own = leader_of(phi);
      Candidate& other = leader_of(*candidate_at(input));
      if (&own == &other) continue;
      own.leader = &other;
      if (other.example == nullptr) other.example = own.example;
      other.escapes |= own.escapes || (own.example != nullptr && !have_same_layout(*own.example, *other.example));
    }
  }

  // They join their block only if the web turns out not to escape.
  void prepare_field_phis(Candidate& phi) {
    phi.contents = graph_.arena.copy<Node*>(leader_of(phi).example->inputs);
    for (Node*& field : phi.contents.subspan(first_varying_input(*leader_of(phi).example)))
      field = graph_.add_node(Op::phi, Rep::word);
  }

  // Uses

  void find_uses(const Block& block) {
    for (const Node* phi : block.phis) {
      for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge) {
        if (Candidate* table = candidate_at(phi->inputs[edge]))
          table->uses.push_back({block.predecessors[edge], Candidate::Use::by_phi, true});
      }
    }
    for (const Node* node : block.nodes) {
      ++position_;
      if (node->exit != nullptr) find_uses(*node->exit, block);
      for (const Node* input : node->inputs) {
        Candidate* table = table_pointed_into(input);
        if (table == nullptr || escapes(*table)) continue;
        table->uses.push_back({&block, position_, node->op == Op::escape});
        if (!understands(*node)) let_escape(*table);
      }
    }
    // A pointer into a table cannot be described or merged.
    for (const Block* successor : block.successors) {
      for (const Node* phi : successor->phis) {
        const Node* input = phi->inputs[successor->index_of_predecessor(&block)];
        if (table_pointed_into(input) != nullptr && candidate_at(input) == nullptr)
          let_escape(*table_pointed_into(input));
      }
    }
  }

  void find_uses(FrameState& state, const Block& block) {
    graph_.budget.spend(state.entries.size());
    std::size_t object_count = state.objects.size();
    for_each_node(state, [&](const Node* node) {
      Candidate* table = table_pointed_into(node);
      if (table == nullptr || escapes(*table)) return;
      if (table->node != node || ++object_count > VirtualObject::most_on_a_path) return let_escape(*table);
      table->uses.push_back({&block, position_, false});
      table->states.push_back(&state);
    });
  }

  [[nodiscard]] Candidate* table_pointed_into(const Node* node) const {
    const Derivation derivation = derivation_of(node);
    return derivation.value == nullptr ? derivation.table : nullptr;
  }

  // For a node with an input that points into a candidate: whether the node can do without the real table.
  bool understands(const Node& node) {
    if (node.op == Op::escape) return candidate_at(node.inputs[0]) != nullptr && may_allocate_elsewhere(node);
    if (is_test(node)) return outcome_of(node).has_value();
    if (node.op != Op::add && node.op != Op::address && node.op != Op::load) return false;
    if (table_pointed_into(node.inputs[0]) == nullptr) return false;

    Derivation pointer = derivation_of(node.inputs[0]);
    if (node.op != Op::add) pointer.offset += node.offset();
    if (node.inputs.size() == 2) {
      // What was loaded from another table is not known for sure, since that one may yet turn out to escape.
      const Derivation loaded = derivation_of(node.inputs[1]);
      const Node* index = loaded.table == pointer.table && loaded.value != nullptr ? loaded.value : node.inputs[1];
      if (!index->is_constant() || !std::in_range<std::int16_t>(index->value())) return false;
      pointer.offset += index->value() * node.scale;
    }
    const std::optional<Derivation> result = node.op == Op::load ? load_from(pointer, node.width) : pointer;
    if (result) derivations_[node.id] = *result;
    return result.has_value();
  }

  std::optional<Derivation> load_from(Derivation pointer, Width width) {
    Candidate& table = *pointer.table;
    std::optional<Derivation> found;
    for_each_initial_word(graph_, table.node, *leader_of(table).example, table.contents, [&](const InitialWord& word) {
      if (word.address.offset == pointer.offset && word.address.width == width)
        found = Derivation{&table, word.value, word.inner_offset};
    });
    return found;
  }

  static bool is_test(const Node& node) { return info_of(node.op).inputs == Inputs::compared; }

  // Of a comparison of two pointers into the same table.
  [[nodiscard]] std::optional<bool> outcome_of(const Node& test) const {
    const Candidate* table = table_pointed_into(test.inputs[0]);
    if (test.test.relation != Relation::equal || table == nullptr || table != table_pointed_into(test.inputs[1]))
      return std::nullopt;
    return derivation_of(test.inputs[0]).offset == derivation_of(test.inputs[1]).offset;
  }

  bool is_dead_after_last_uses(const Candidate& table, List<const Candidate*>& live_in) {
    if (std::ranges::none_of(table.uses, &Candidate::Use::is_last)) return true;
    List<const Block*> pending(graph_.pool);
    for (const Candidate::Use& use : table.uses) pending.push_back(use.block);
    while (!pending.empty()) {
      graph_.budget.spend(1);
      const Block* block = pending.back();
      pending.pop_back();
      if (block == table.node->block || std::exchange(live_in[block->id], &table) == &table) continue;
      pending.insert(pending.end(), block->predecessors.begin(), block->predecessors.end());
    }
    return std::ranges::none_of(table.uses, [&](const Candidate::Use& use) {
      const auto is_later = [&](const Candidate::Use& other) {
        return &other != &use && other.block == use.block &&
               (other.position > use.position || (other.position == use.position && other.is_last));
      };
      const auto needs_it = [&](const Block* successor) { return live_in[successor->id] == &table; };
      return use.is_last &&
             (std::ranges::any_of(table.uses, is_later) || std::ranges::any_of(use.block->successors, needs_it));
    });
  }

  // Replacement

  VirtualObject describe_table(const Node& example, std::span<Node* const> contents) {
    const TableTemplate& layout = example.table();
    const std::span<Boxed> values = graph_.arena.make_array<Boxed>(layout.field_count() + layout.item_count);
    for (std::size_t index = 0; index < values.size(); ++index) values[index] = value_in(contents, index);
    return {
        .shape = contents[TableTemplate::shape_input]->as<Shape>(),
        .slot_capacity = layout.slot_capacity,
        .array_header = layout.array_header,
        .slots = values.first(layout.field_count()),
        .items = values.subspan(layout.field_count()),
        .owner = contents[TableTemplate::metatable_input],
    };
  }

  VirtualObject describe_cdata(const Node& example, std::span<Node* const> contents) {
    const std::span<Boxed> parts = graph_.arena.make_array<Boxed>(contents.size());
    for (std::size_t index = 0; index < parts.size(); ++index) parts[index] = {graph_.constant(0), contents[index]};
    return {.slots = parts, .owner = example.cdata().metatable, .cdata = &example.cdata()};
  }

  void make_virtual(Candidate& table) {
    if (table.node->op == Op::phi) add_field_phis(table);
    const Node& example = *leader_of(table).example;
    auto* object =
        graph_.arena.make<VirtualObject>(example.op == Op::new_cdata ? describe_cdata(example, table.contents)
                                                                     : describe_table(example, table.contents));
    object->identity = graph_.add_node(Op::virtual_object, Rep::word);
    object->place = example.place;
    table.node->replacement = object->identity;
    for (FrameState* state : table.states) {
      if (!state->objects.empty() && state->objects.back() == object) continue;
      const std::span<VirtualObject*> objects = graph_.arena.make_array<VirtualObject*>(state->objects.size() + 1);
      *std::ranges::copy(state->objects, objects.begin()).out = object;
      state->objects = objects;
    }
  }

  void add_field_phis(Candidate& table) {
    Block* block = table.node->block;
    for (std::size_t index = first_varying_input(*leader_of(table).example); index < table.contents.size(); ++index) {
      Node* phi = block->phis.emplace_back(table.contents[index]);
      phi->block = block;
      phi->inputs = graph_.arena.make_array<Node*>(block->predecessors.size());
      for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge) {
        Node* field = candidate_at(table.node->inputs[edge])->contents[index];
        phi->inputs[edge] = editor_.convert_at_end(block->predecessors[edge], field, Rep::word);
      }
    }
  }

  [[nodiscard]] Candidate* if_virtual(Candidate* table) const {
    return table != nullptr && !escapes(*table) ? table : nullptr;
  }

  void replace(Node* node) {
    editor_.stand_for(*node);
    if (const Derivation own = derivation_of(node); if_virtual(own.table) != nullptr) {
      if (own.value != nullptr) node->replacement = editor_.as(node->rep, own.value);
      // A program may wait for a collection in a loop that makes garbage.
      if (node->op == Op::new_table || (node->op == Op::new_cdata && counts_as_garbage(&node->cdata())))
        editor_.emit(Op::count_garbage, {graph_.constant(1)})->exit =
            with_reason(graph_, *node->exit, ExitReason::time_to_collect);
      return;
    }
    Candidate* table = node->inputs.empty() ? nullptr : if_virtual(table_pointed_into(node->inputs[0]));
    if (table != nullptr && node->op == Op::escape) {
      const Node& example = *leader_of(*table).example;
      node->op = example.op;
      node->immediate = example.immediate;
      node->place = example.place;
      node->inputs = graph_.arena.copy<Node*>(table->contents);
    } else if (table != nullptr) {
      const bool are_equal = *outcome_of(*node);
      node->inputs[0] = graph_.constant(0);
      node->inputs[1] = graph_.constant(are_equal ? 0 : 1);
    }
    editor_.keep(node);
  }

  static constexpr std::size_t most_inputs = TableTemplate::first_value_input + 2 * tuning::most_replaced_fields;

  Graph& graph_;
  Editor editor_;
  std::deque<Candidate, InPool<Candidate>> candidates_;
  List<Derivation> derivations_;  // by node
  int position_ = 0;
};

}  // namespace

void passes::escape_analysis(Graph& graph) { EscapeAnalysis(graph).run(); }

}  // namespace perigee::jit
