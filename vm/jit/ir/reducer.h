// Appends nodes to a block, unless the facts at that point make them unnecessary. It does constant folding, algebraic
// simplification, value numbering, load elimination and store forwarding.
//
// The builder makes its nodes through a Reducer, so that it can inline what it finds to be constant. The pass
// redundancy_elimination runs the finished graph through one again, once it is known what each loop writes.
#pragma once

#include <initializer_list>
#include <optional>

#include "vm/jit/ir/address.h"
#include "vm/jit/ir/check.h"
#include "vm/jit/ir/facts.h"

namespace perigee::jit {

// Where the next node goes, and what is known there.
struct Cursor {
  explicit Cursor(Pool& pool) : facts(pool) {}

  Block* block = nullptr;
  std::uint32_t place = 0;       // for Node::place
  FrameState* origin = nullptr;  // for Node::origin
  Facts facts;
};

class Reducer {
 public:
  Reducer(Graph& reduced, Cursor& cursor) : graph(reduced), at_(cursor) {}

  // These add a node just as it is.

  Node* append(Op op, Rep rep, std::span<Node* const> inputs, std::int64_t immediate = 0);
  Node* emit(Op op, std::initializer_list<Node*> inputs = {}, std::int64_t immediate = 0) {
    return append(op, info_of(op).result, inputs, immediate);
  }
  Node* emit(Op op, Check check);
  Node* append_access(Op op, Rep rep, Address address, Node* value = nullptr);

  // Pure operations (folding.cpp).

  Node* constant(Term term) { return term.node != nullptr ? term.node : graph.constant(term.number); }
  Node* float_constant(double value) { return graph.float_constant(value); }
  Node* compute(Op op, Term left, Term right);
  Node* compute(Op op, Node* input);
  // If the result is a new Op::float_to_integer, the caller gives it its exit.
  Node* to_exact_integer(Node* number);
  // For a check of nodes whose outcome is not known.
  Node* choose(Check check, Node* if_true, Node* if_false);
  // The same bits.
  Node* as_word(Node* payload);
  Node* as_float(Node* payload);
  Node* as(Rep rep, Node* payload) { return rep == Rep::floating ? as_float(payload) : as_word(payload); }

  // Memory.

  Node* pointer_to(Address address);
  // A value that is known may have the other representation.
  Node* load(Address address, Rep rep = Rep::word);
  // What a load would give, if that is known, and otherwise null.
  [[nodiscard]] Node* recall(Address address) const;
  void store(Address address, Term value);
  // Learns what is there, without a load or a store.
  void know(Address address, Node* value);
  // Learns the contents of an Op::new_table or Op::new_cdata that has just been added.
  void know_contents(Node* object);
  // For an operation whose result depends on its first and last input, its immediate and that memory.
  Node* query(Op op, std::span<Node* const> inputs, std::int64_t immediate, Aliases aliases);
  // Forgets what a node that has been added as it is may change.
  void note_effects(const Node& node);

  // Tests. A check is one of nodes.

  std::optional<bool> outcome_of(Check check);
  // It holds from here on.
  void learn(Check check);

  // These add an Op::assertion if the graph is checked, and otherwise nothing.

  void assert_that(Check check);
  void assert_holds(Address address, Node* value);

  Graph& graph;

 private:
  Node* simplify(Op op, Node* left, Node* right);
  Node* remember(const Question& question, Node* answer, Aliases aliases = alias::constant);

  Cursor& at_;
  std::uint32_t fact_count_ = 0;
};

}  // namespace perigee::jit
