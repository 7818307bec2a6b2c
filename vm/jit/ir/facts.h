// What is known at one point of a graph: the available expressions, the contents of memory, and the outcomes of tests.
#pragma once

#include <algorithm>
#include <cstdint>
#include <ranges>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// An operation and its operands.
struct Question {
  friend bool operator==(const Question&, const Question&) = default;

  Node* first;
  Node* second;
  std::int64_t detail;
  Op op;
  std::uint8_t variant;
};

struct Fact {
  Question question;
  Node* answer;
  Aliases aliases;       // a write to one of these makes it unknown again
  std::uint32_t serial;  // two paths that have a fact with the same serial have learned it at the same node
};

class Facts {
 public:
  explicit Facts(Pool& pool) : list_(pool) {}

  [[nodiscard]] std::size_t size() const { return list_.size(); }

  // The answer, or null.
  [[nodiscard]] Node* recall(const Question& question) const {
    if (!question.first->has_facts) return nullptr;
    for (const Fact* fact : list_ | std::views::reverse) {
      if (fact->question == question) return fact->answer;
    }
    return nullptr;
  }

  // Its serial is the highest so far.
  void add(const Fact& fact);
  void replace_answer(const Node* old_answer, Node* new_answer);
  // For a merge of two paths.
  void intersect(const Facts& other);

  void clear() { list_.clear(); }
  void forget(Aliases aliases) {
    forget_if([=](const Fact* fact) { return (fact->aliases & aliases) != 0; });
  }
  template <typename Predicate>
  void forget_if(Predicate predicate) {
    std::erase_if(list_, predicate);
  }

 private:
  [[nodiscard]] Pool& pool() const { return *list_.get_allocator().pool; }

  List<const Fact*> list_;  // by serial
};

}  // namespace perigee::jit
