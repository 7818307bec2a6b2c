#include "vm/jit/ir/facts.h"

#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

void Facts::add(const Fact& fact) {
  if (list_.size() == tuning::most_facts) {
    // A long calculation would push out the loads and checks that a loop could do without, so its own facts go first.
    std::size_t excess = tuning::most_facts / 4;
    forget_if([&](const Fact* old) {
      const bool goes = excess != 0 && old->question.op != Op::guard && !reads_memory(old->question.op);
      excess -= goes ? 1 : 0;
      return goes;
    });
    list_.erase(list_.begin(), list_.begin() + static_cast<std::ptrdiff_t>(excess));
  }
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
