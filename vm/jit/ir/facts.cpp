#include "vm/jit/ir/facts.h"

#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

void Facts::add(const Fact& fact) {
  if (list_.size() == tuning::most_facts) list_.erase(list_.begin(), list_.begin() + tuning::most_facts / 4);
  fact.question.first->has_facts = true;
  list_.push_back(pool().make<Fact>(fact));
}

void Facts::replace_answer(const Node* old_answer, Node* new_answer) {
  for (const Fact*& fact : list_) {
    if (fact->answer == old_answer) fact = pool().make<Fact>(fact->question, new_answer, fact->aliases, fact->serial);
  }
}

void Facts::intersect(const Facts& other) {
  auto its = other.list_.begin();
  forget_if([&](const Fact* fact) {
    while (its != other.list_.end() && (*its)->serial < fact->serial) ++its;
    return its == other.list_.end() || (*its)->serial != fact->serial || (*its)->answer != fact->answer;
  });
}

}  // namespace perigee::jit
