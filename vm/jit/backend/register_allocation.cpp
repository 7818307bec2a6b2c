#include "vm/jit/backend/register_allocation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

namespace perigee::jit {
namespace {

// Both ends are included.
struct Range {
  std::uint32_t from;
  std::uint32_t to;
};

struct Lifetime {
  List<Range> ranges;  // in order, once they are all known
  float weight = 0;
  Node* hint = nullptr;  // it would save a move to be where this is
};

struct Use {
  const Block* block;
  std::uint32_t position;
  std::uint32_t next;  // of the same node, plus one
};

bool needs_location(const Node* node) { return node->block != nullptr && node->rep != Rep::none && !node->is_folded; }

bool overlap(const List<Range>& a, const List<Range>& b) {
  for (auto x = a.begin(), y = b.begin(); x != a.end() && y != b.end();) {
    if (x->from <= y->to && y->from <= x->to) return true;
    ++(x->to < y->to ? x : y);
  }
  return false;
}

// Calls `visit` with each word of a bitmap that the ranges touch, and their bits in it, until it returns false.
template <typename Visitor>
bool all_words(const List<Range>& ranges, Visitor visit) {
  constexpr std::uint64_t all = ~std::uint64_t{0};
  for (const Range range : ranges) {
    for (std::uint32_t word = range.from / 64; word <= range.to / 64; ++word) {
      std::uint64_t bits = word == range.from / 64 ? all << (range.from % 64) : all;
      if (word == range.to / 64) bits &= all >> (63 - range.to % 64);
      if (!visit(word, bits)) return false;
    }
  }
  return true;
}

class RegisterAllocator {
 public:
  RegisterAllocator(const Graph& graph, const MachineRegisters& machine)
      : graph_(graph),
        machine_(machine),
        helper_calls_(graph.pool),
        extents_(graph.blocks.size(), graph.pool),
        visited_by_(graph.blocks.size()),
        last_uses_(graph.nodes.size()),
        lifetimes_(graph.nodes.size(), {List<Range>(graph.pool)}),
        leaders_(graph.nodes.size()) {
    result_.locations.resize(graph.nodes.size());
    result_.positions.resize(graph.nodes.size());
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  std::optional<Allocation> run() {
    number_nodes();
    find_uses();
    for (const Node* node : values_) find_lifetime(node);
    group_phis();
    if (!choose_locations()) return std::nullopt;
    for (const Node* node : values_) result_.locations[node->id] = result_.locations[leader_of(node)];
    return std::move(result_);
  }

 private:
  using Candidate = Allocation::Candidate;

  void number_nodes() {
    std::uint32_t position = 0;
    for (const Block* block : graph_.order) {
      extents_[block->id].from = position;
      for (const Node* phi : block->phis) result_.positions[phi->id] = position;
      values_.insert(values_.end(), block->phis.begin(), block->phis.end());
      for (const Node* node : block->nodes) {
        result_.positions[node->id] = position += 2;
        if (needs_location(node)) values_.push_back(node);
        if (node->op == Op::call_helper && !block->is_slow_path) helper_calls_.push_back({position + 1, position + 1});
      }
      extents_[block->id].to = position + 1;
      position += 2;
    }
    word_count_ = position / 64 + 1;
  }

  void add_use(const Node* node, const Block* block, std::uint32_t position, float weight) {
    if (!needs_location(node)) return;
    uses_.push_back({block, position, last_uses_[node->id]});
    last_uses_[node->id] = static_cast<std::uint32_t>(uses_.size());
    lifetimes_[node->id].weight += weight;
  }

  void find_uses() {
    for (const Block* block : graph_.order) {
      for (const Node* phi : block->phis) {
        for (std::size_t index = 0; index < phi->inputs.size(); ++index) {
          const Block* from = block->predecessors[index];
          add_use(phi->inputs[index], from, extents_[from->id].to, from->frequency);
          lifetimes_[phi->id].weight += from->frequency;
        }
      }
      for (Node* node : block->nodes) {
        const std::uint32_t position = result_.positions[node->id];
        // An exit can read a spill slot as well as a register, so its uses weigh nothing.
        for_each_use(*node, [&](const Node* input) { add_use(input, block, position, 0); });
        for (const Node* input : node->inputs) lifetimes_[input->id].weight += block->frequency;
        lifetimes_[node->id].weight += block->frequency;
        if (!node->inputs.empty() && node->inputs[0]->rep == node->rep) lifetimes_[node->id].hint = node->inputs[0];
        // An allocation may call a helper before it exits.
        if (node->op == Op::allocate)
          for_each_use(*node, [&](const Node* input) { add_use(input, block, position + 1, 0); });
      }
    }
  }

  // Walks back from each use to the definition.
  void find_lifetime(const Node* node) {
    List<Range>& ranges = lifetimes_[node->id].ranges;
    const std::uint32_t defined_at = result_.positions[node->id] + 1;
    const auto cover = [&](const Block* block, std::uint32_t to) {
      const std::uint32_t from = block == node->block ? defined_at : extents_[block->id].from;
      if (!ranges.empty() && ranges.back().from == from) {
        ranges.back().to = std::max(ranges.back().to, to);
      } else {
        ranges.push_back({from, to});
      }
      if (block != node->block && std::exchange(visited_by_[block->id], node) != node) pending_.push_back(block);
    };
    cover(node->block, defined_at);
    for (std::uint32_t use = last_uses_[node->id]; use != 0; use = uses_[use - 1].next) {
      cover(uses_[use - 1].block, uses_[use - 1].position);
    }
    while (!pending_.empty()) {
      const Block* block = pending_.back();
      pending_.pop_back();
      graph_.budget.spend(block->predecessors.size());
      for (const Block* predecessor : block->predecessors) cover(predecessor, extents_[predecessor->id].to);
    }
    normalize(ranges);
  }

  static void normalize(List<Range>& ranges) {
    std::ranges::sort(ranges, {}, &Range::from);
    auto last = ranges.begin();
    for (const Range range : ranges) {
      if (range.from > last->to + 1) {
        *++last = range;
      } else {
        last->to = std::max(last->to, range.to);
      }
    }
    ranges.erase(last + 1, ranges.end());
  }

  std::uint32_t leader_of(const Node* node) {
    std::uint32_t id = node->id;
    while (leaders_[id] != id) id = leaders_[id] = leaders_[leaders_[id]];
    return id;
  }

  void group_phis() {
    struct Move {
      float frequency;
      const Node* phi;
      const Node* input;
    };
    std::vector<Move> moves;
    for (const Block* block : graph_.order) {
      for (const Node* phi : block->phis) {
        for (std::size_t index = 0; index < phi->inputs.size(); ++index) {
          if (needs_location(phi->inputs[index]))
            moves.push_back({block->predecessors[index]->frequency, phi, phi->inputs[index]});
        }
      }
    }
    std::ranges::sort(moves, std::greater(), &Move::frequency);
    for (const Move& move : moves) {
      Lifetime& group = lifetimes_[leader_of(move.phi)];
      Lifetime& other = lifetimes_[leader_of(move.input)];
      graph_.budget.spend(group.ranges.size() + other.ranges.size());
      if (&group == &other || overlap(group.ranges, other.ranges)) continue;
      group.ranges.insert(group.ranges.end(), other.ranges.begin(), other.ranges.end());
      normalize(group.ranges);
      group.weight += other.weight;
      leaders_[leader_of(move.input)] = leader_of(move.phi);
    }
  }

  bool choose_locations() {
    std::vector<Candidate>& registers = result_.registers;
    for (const std::uint8_t index : machine_.words) {
      const bool is_volatile = registers.size() < machine_.volatile_word_count;
      registers.push_back({{Location::Kind::word_register, index}, is_volatile, Allocation::Occupancy(word_count_)});
    }
    for (const std::uint8_t index : machine_.floats) {
      registers.push_back({{Location::Kind::float_register, index}, true, Allocation::Occupancy(word_count_)});
    }

    std::vector<std::pair<float, const Node*>> queue;
    for (const Node* node : values_) {
      if (leader_of(node) != node->id) continue;
      float length = 0;
      for (const Range range : lifetimes_[node->id].ranges) length += static_cast<float>(range.to - range.from + 1);
      queue.emplace_back(lifetimes_[node->id].weight / std::sqrt(length), node);
    }
    std::ranges::sort(queue, [](const auto& a, const auto& b) {
      return a.first != b.first ? a.first > b.first : a.second->id < b.second->id;
    });
    return std::ranges::all_of(
        queue, [this](const auto& entry) { return take_register(entry.second) || take_spill_slot(entry.second); });
  }

  bool take(Candidate& candidate, const Node* node) {
    const List<Range>& ranges = lifetimes_[node->id].ranges;
    if (!all_words(ranges,
                   [&](std::uint32_t word, std::uint64_t bits) { return (candidate.occupancy[word] & bits) == 0; }))
      return false;
    all_words(ranges, [&](std::uint32_t word, std::uint64_t bits) { return (candidate.occupancy[word] |= bits) != 0; });
    result_.locations[node->id] = candidate.location;
    return true;
  }

  bool take_register(const Node* node) {
    const std::span<Candidate> all = result_.registers;
    const std::size_t words = machine_.words.size();
    const std::span<Candidate> candidates = node->rep == Rep::word ? all.first(words) : all.subspan(words);
    const auto try_one = [&](Candidate& candidate) { return take(candidate, node); };
    const Lifetime& lifetime = lifetimes_[node->id];
    if (node->op != Op::call_helper && overlap(lifetime.ranges, helper_calls_)) {
      return std::ranges::any_of(candidates | std::views::reverse, try_one);
    }
    if (lifetime.hint != nullptr) {
      const auto hinted =
          std::ranges::find(candidates, result_.locations[leader_of(lifetime.hint)], &Candidate::location);
      if (hinted != candidates.end() && try_one(*hinted)) return true;
    }
    return std::ranges::any_of(candidates, try_one);
  }

  bool take_spill_slot(const Node* node) {
    if (std::ranges::any_of(spill_slots_, [&](Candidate& slot) { return take(slot, node); })) return true;
    if (spill_slots_.size() == machine_.spill_slot_count) return false;
    const Location location{Location::Kind::spill_slot, static_cast<std::uint8_t>(spill_slots_.size())};
    spill_slots_.push_back({location, false, Allocation::Occupancy(word_count_)});
    return take(spill_slots_.back(), node);
  }

  const Graph& graph_;
  const MachineRegisters& machine_;
  Allocation result_;
  std::size_t word_count_ = 0;
  std::vector<const Node*> values_;
  List<Range> helper_calls_;
  std::vector<Use> uses_;
  std::vector<const Block*> pending_;
  std::vector<Candidate> spill_slots_;
  // By block.
  List<Range> extents_;
  std::vector<const Node*> visited_by_;
  // By node.
  std::vector<std::uint32_t> last_uses_;
  std::vector<Lifetime> lifetimes_;
  std::vector<std::uint32_t> leaders_;
};

}  // namespace

std::optional<Allocation> Allocation::of(const Graph& graph, const MachineRegisters& machine) {
  return RegisterAllocator(graph, machine).run();
}

std::vector<Location> Allocation::to_save_around(const Node* node) const {
  std::vector<Location> saved;
  const std::uint32_t after = positions[node->id] + 1;
  for (const Candidate& each : registers) {
    const bool is_taken = (each.occupancy[after / 64] >> (after % 64) & 1) != 0;
    if (each.is_volatile && is_taken && each.location != location_of(node)) saved.push_back(each.location);
  }
  return saved;
}

}  // namespace perigee::jit
