// The places in `lua` that tell whether the executable holds a program. `luac --exe` finds each by its mark, in a copy
// of the file, and fills it in. docs/bundles.md describes this format.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace perigee::shell {

// Where the bundle lies in the file. Tools such as `strip` move it, so the runtime reads this slot only if the other
// is empty.
struct BundleSlot {
  std::array<char, 24> mark{"Perigee bundle slot 1\x1a"};
  std::uint64_t offset = 0;  // 0 if there is none
  std::uint64_t size = 0;
};

// Where the archive lies in memory, into which the system maps it with the rest of the executable.
struct ArchiveSlot {
  std::array<char, 24> mark{"Perigee bundle slot 2\x1a"};
  std::uint64_t distance = 0;  // from the start of this slot; 0 if there is none
  std::uint64_t size = 0;
};

// A runtime has this mark once, followed by its release and a zero byte.
#define PERIGEE_RELEASE_MARK "Perigee runtime\x1a"
inline constexpr std::string_view release_mark = PERIGEE_RELEASE_MARK;
inline constexpr std::size_t longest_release = 24;

static_assert(sizeof(BundleSlot) == 40 && sizeof(ArchiveSlot) == 40);

}  // namespace perigee::shell
