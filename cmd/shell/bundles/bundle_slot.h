// The place in `lua` that tells whether the executable holds a bundle. `luac --exe` finds it by its mark, in a copy of
// the file, and fills it in. docs/bundles.md describes this format.
#pragma once

#include <array>
#include <cstdint>

namespace perigee::shell {

struct BundleSlot {
  std::array<char, 24> mark{"Perigee bundle slot 1\x1a"};
  std::uint64_t offset = 0;  // of the chunk in the file, or 0 if there is none
  std::uint64_t size = 0;
};

static_assert(sizeof(BundleSlot) == 40);

}  // namespace perigee::shell
