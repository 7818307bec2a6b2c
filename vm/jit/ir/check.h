// Conditions, as guards and branches take them.
#pragma once

#include <concepts>
#include <optional>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// A node, or a word that is to become a constant one.
struct Term {
  Term(Node* given) : node(given) {}
  Term(std::integral auto given) : number(static_cast<std::int64_t>(given)) {}
  Term(Tag tag) : number(static_cast<std::int64_t>(tag)) {}

  Node* node = nullptr;
  std::int64_t number = 0;
};

struct Check {
  // The condition of a guard, a branch or a select.
  static Check of(const Node& node) { return {node.test, node.inputs[0], node.inputs[1]}; }

  Check operator!() const { return {{test.relation, !test.is_negated}, left, right}; }

  Test test;
  Term left;
  Term right;
};

inline Check is_equal(Term left, Term right) { return {{Relation::equal}, left, right}; }
inline Check is_less(Term left, Term right) { return {{Relation::less}, left, right}; }
inline Check is_below(Term left, Term right) { return {{Relation::below}, left, right}; }
inline Check are_disjoint(Term left, Term right) { return {{Relation::disjoint}, left, right}; }
inline Check is_less_float(Node* left, Node* right) { return {{Relation::float_less}, left, right}; }
inline Check is_at_most_float(Node* left, Node* right) { return {{Relation::float_less_equal}, left, right}; }

// Unlike an equality, this never turns the node, which a Lua value may share, into a null constant.
inline Check is_null(Node* pointer) { return is_below(pointer, 1); }
inline Check has_tag(Node* tag, Tag expected) { return is_equal(tag, expected); }
inline Check is_truthy(Node* tag) { return is_less(Tag::false_value, tag); }

inline std::optional<Tag> tag_of(const Node* tag) {
  return tag != nullptr && tag->is_constant() ? std::optional(static_cast<Tag>(tag->value())) : std::nullopt;
}

// The outcome of a check of nodes, if their constants or Node::tags alone decide it.
std::optional<bool> evaluate(Check check);

// How likely a check is to hold, where no feedback says. These are estimates: they order the blocks and weigh the uses
// for the register allocator, and no result depends on them.
namespace odds {
inline constexpr float rare = 0;  // the code goes out of line, and is not worth a register
inline constexpr float seldom = 0.03F;
inline constexpr float unlikely = 0.1F;
inline constexpr float sometimes = 0.25F;
inline constexpr float even = 0.5F;
inline constexpr float likely = 0.9F;
}  // namespace odds

}  // namespace perigee::jit
