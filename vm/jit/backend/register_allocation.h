// Gives each node one location for all its life: a register, or a slot in the State's scratch area.
//
// A phi shares the location of each input whose life it does not overlap. These groups then choose in turn, those with
// the most uses for their length first, and take the first location that is free at every position where they live. As
// a location never changes, guards can share an exit, and moves are needed only for phis.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

struct Location {
  enum class Kind : std::uint8_t { none, word_register, float_register, spill_slot };

  friend bool operator==(Location, Location) = default;

  Kind kind = Kind::none;
  std::uint8_t index = 0;
};

struct MachineRegisters {
  std::span<const std::uint8_t> words;  // those that a helper may overwrite come first
  std::size_t volatile_word_count;
  std::span<const std::uint8_t> floats;  // a helper may overwrite all
  std::size_t spill_slot_count;
};

struct Allocation {
  // Nothing if the spill slots do not suffice.
  static std::optional<Allocation> of(const Graph& graph, const MachineRegisters& machine);

  [[nodiscard]] Location location_of(const Node* node) const { return locations[node->id]; }

  // The registers that a helper may overwrite, and that hold something that is needed after `node`.
  [[nodiscard]] std::vector<Location> to_save_around(const Node* node) const;

  // A bit for each position: node n reads its inputs at 2n, and writes its result at 2n + 1.
  using Occupancy = std::vector<std::uint64_t>;

  struct Candidate {
    Location location;
    bool is_volatile;
    Occupancy occupancy;
  };

  std::vector<Location> locations;
  std::vector<std::uint32_t> positions;
  std::vector<Candidate> registers;
};

}  // namespace perigee::jit
