#include "vm/jit/runtime/code_memory.h"

#include <algorithm>

#include "vm/platform/executable_memory.h"
#include "vm/platform/pages.h"

namespace perigee::jit {
namespace {

constexpr std::size_t usual_region_size = std::size_t{256} * 1024;
constexpr std::size_t code_alignment = 64;

std::size_t round_up(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

}  // namespace

CodeMemory::~CodeMemory() {
  for (const Region& region : regions_) platform::unmap_pages(region.start, region.size);
}

CodeMemory::Piece CodeMemory::install(std::span<const std::uint8_t> code) {
  const std::size_t page = platform::system_page_size();
  if (regions_.empty() || regions_.back().used + code.size() > regions_.back().size) {
    const std::size_t size = round_up(std::max(code.size(), usual_region_size), page);
    if (mapped_bytes_ + size > most_bytes) return {};
    std::list<Region> added(1);
    added.back() = {platform::map_code_pages(size), size};
    if (added.back().start == nullptr) return {};
    regions_.splice(regions_.end(), added);
    mapped_bytes_ += size;
  }

  // Only a page that earlier code ends in is not writable yet.
  Region& region = regions_.back();
  std::uint8_t* first_page = region.start + region.used / page * page;
  if (region.used % page != 0 && !platform::make_writable({first_page, page})) return {};
  std::uint8_t* start = region.start + region.used;
  std::uint8_t* end = std::copy_n(code.data(), code.size(), start);
  is_refused_ = !platform::make_executable({first_page, round_up(end - first_page, page)});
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
