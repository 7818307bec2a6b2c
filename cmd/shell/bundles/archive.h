// All that an executable carries, as one string of bytes that is the same for every system. docs/bundles.md describes
// the format. How it is attached to a runtime is not its concern.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell {

// The numbers are part of the format.
enum class EntryKind : std::uint8_t { bundle = 0, c_library = 1, script = 2, file = 3, folder = 4 };

// `Text` owns its bytes while an archive is made, and refers to the archive's once it is read.
template <typename Text>
struct BasicEntry {
  EntryKind kind = EntryKind::bundle;
  std::uint32_t mode = 0;  // the permission bits of a file or a folder
  Text name = {};          // a module's, a script's as the program spells it, or a path from the script's folder
  Text origin = {};        // the path that a C library had
  Text bytes = {};
};

using Entry = BasicEntry<std::string>;
using EntryView = BasicEntry<std::string_view>;

// The first entry is the bundle.
std::string write_archive(std::span<const Entry> entries);

// Nothing if the archive is damaged. An archive's last byte is zero.
std::optional<std::vector<EntryView>> read_archive(std::string_view archive);

}  // namespace perigee::shell
