#include "vm/jit/code/code_memory.h"

#include <algorithm>
#include <bit>

#include "vm/jit/settings/tuning.h"
#include "vm/platform/executable_memory.h"
#include "vm/platform/pages.h"

namespace perigee::jit {
namespace {

constexpr std::size_t code_alignment = 64;

std::size_t round_up(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

}  // namespace

CodeMemory::~CodeMemory() {
  for (const Region& region : regions_) platform::unmap_pages(region.start, region.size);
}

CodeMemory::Piece CodeMemory::install(std::span<const std::uint8_t> code) {
  const bool needs_region = regions_.empty() || regions_.back().used + code.size() > regions_.back().size;
  if (needs_region) {
    // Most states never outgrow the first.
    const std::size_t least_size = regions_.empty() ? platform::smallest_code_region : tuning::code_region_size;
    const std::size_t size = std::bit_ceil(std::max(code.size(), least_size));
    if (mapped_bytes_ + size > tuning::most_code_bytes) return {};
    std::list<Region> added(1);
    added.back() = {platform::map_code_pages(size), size};
    if (added.back().start == nullptr) return {};
    regions_.splice(regions_.end(), added);
    mapped_bytes_ += size;
  }

  // Between two calls, all of a region is executable, so that it takes no mapping of its own.
  Region& region = regions_.back();
  const std::size_t page = platform::system_page_size();
  const std::size_t from = region.used / page * page;
  const std::size_t to = needs_region ? region.size : round_up(region.used + code.size(), page);
  const std::span pages(region.start + from, to - from);
  if (!needs_region && !platform::make_writable(pages)) return {};
  std::uint8_t* start = region.start + region.used;
  std::uint8_t* end = std::copy_n(code.data(), code.size(), start);
  is_refused_ = !platform::make_executable(pages);
  if (is_refused_) return {};
  platform::publish_code({start, end});
  region.used = round_up(end - region.start, code_alignment);
  ++region.piece_count;
  return {{start, end}, &region};
}

void CodeMemory::release(Piece piece) {
  if (piece.region == nullptr || --piece.region->piece_count != 0) return;
  platform::unmap_pages(piece.region->start, piece.region->size);
  mapped_bytes_ -= piece.region->size;
  regions_.remove_if([&](const Region& region) { return &region == piece.region; });
}

}  // namespace perigee::jit
