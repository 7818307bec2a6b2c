#include "vm/loader/open_registers.h"

#include <algorithm>
#include <set>
#include <vector>

#include "compiler/bytecode/operations.h"
#include "compiler/dialect/syntax.h"

namespace perigee {
namespace {

bool may_fall_through(Operation operation) {
  return operation != Operation::jump && operation != Operation::move_and_skip &&
         operation != Operation::iterator_prepare && operation != Operation::return_values;
}

RegisterSet after(const Proto& proto, const Step& step, RegisterSet open) {
  if (step.operation == Operation::closure) {
    for (const Capture& capture : proto.children[step.count]->captures) {
      if (capture.in_stack) open.set(capture.index);
    }
  }
  if (step.operation == Operation::mark_to_close) open.set(step.a.index);
  if (step.operation == Operation::iterator_prepare) open.set(step.b.index);
  if (step.operation == Operation::close) open &= ~registers_from(step.close_from);
  return open;
}

}  // namespace

bool opens_registers(const Proto& proto) {
  for (const Proto* child : proto.children) {
    if (std::ranges::any_of(child->captures, &Capture::in_stack)) return true;
  }
  return rule::has_close_variables(*proto.dialect) &&
         has_any_of(proto, {Operation::mark_to_close, Operation::iterator_prepare});
}

OpenRegisters::OpenRegisters(const Proto& proto, Memory& memory) : sets_(memory) {
  if (!opens_registers(proto)) return;
  sets_.resize(proto.code.size());
  std::vector<bool> is_reached(proto.code.size());
  std::set<int> pending = {0};  // the lowest first, so that straight code takes one pass
  const auto flow_to = [&](int pc, const RegisterSet& open) {
    if (is_reached[pc] && (open & ~sets_[pc]).none()) return;
    is_reached[pc] = true;
    sets_[pc] |= open;
    pending.insert(pc);
  };
  while (!pending.empty()) {
    const int pc = pending.extract(pending.begin()).value();
    const Step step = decode(proto, pc);
    const RegisterSet open = after(proto, step, sets_[pc]);
    if (may_fall_through(step.operation)) flow_to(pc + step.words, open);
    if (!has_target(step.operation)) continue;
    flow_to(step.target, step.close_from == no_register ? open : open & ~registers_from(step.close_from));
  }
}

}  // namespace perigee
