#include "vm/stdlib/descriptors.h"

#include <algorithm>

namespace perigee {
namespace {

// Most programs never have this many open, and are spared the system call for the limit.
constexpr std::size_t few_files = 16;

// Between two collections, at most this many files are left open, or a quarter of the limit.
constexpr std::size_t most_files_for_a_collection = 256;

struct OpenFiles : Attachment {
  std::size_t count = 0;
  std::size_t highest_count = 0;  // since the last collection
  std::uint32_t collection = 0;
};

}  // namespace

// A program that closes its files never passes its highest count, and so feels no pressure.
void note_file_opened(State& state) {
  auto& files = state.attachment<OpenFiles>();
  if (std::exchange(files.collection, state.collection_count) != state.collection_count)
    files.highest_count = files.count;
  if (++files.count <= std::max(files.highest_count, few_files)) return;
  files.highest_count = files.count;
  state.collector.add_pressure(
      std::clamp<std::size_t>(platform::descriptor_limit() / 4, 1, most_files_for_a_collection));
}

void note_file_closed(State& state) {
  auto& files = state.attachment<OpenFiles>();
  if (files.count != 0) --files.count;
}

}  // namespace perigee
