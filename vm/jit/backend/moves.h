// Parallel moves: values that change their locations as if all at once, for phis and for the arguments of helpers.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "vm/jit/backend/register_allocation.h"

namespace perigee::jit {

struct Move {
  Location to;
  const Node* from;
};

// Has `code` make them one by one, so that none overwrites what a later one reads. `spare` breaks a cycle.
template <typename Assembler>
void move_in_parallel(Assembler& code, std::span<const Move> moves, Location spare) {
  struct Pending {
    Location to;
    Location from;
  };
  std::vector<Pending> pending;
  for (const auto [to, from] : moves) {
    if (!from->is_constant() && to != code.location_of(from)) pending.push_back({to, code.location_of(from)});
  }
  const auto overwrites_no_source = [&](const Pending& each) {
    return std::ranges::find(pending, each.to, &Pending::from) == pending.end();
  };
  while (!pending.empty()) {
    if (const auto safe = std::ranges::find_if(pending, overwrites_no_source); safe != pending.end()) {
      code.move(safe->to, safe->from);
      pending.erase(safe);
      continue;
    }
    const Location parked = pending.back().from;
    code.move(spare, parked);
    for (Pending& each : pending) {
      if (each.from == parked) each.from = spare;
    }
  }
  for (const auto [to, from] : moves) {
    if (from->is_constant()) code.move(to, from);
  }
}

}  // namespace perigee::jit
