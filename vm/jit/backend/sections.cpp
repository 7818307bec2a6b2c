#include "vm/jit/backend/sections.h"

#include <algorithm>

namespace perigee::jit {

Sections::Section::Section(std::size_t capacity)
    : bytes(std::make_unique_for_overwrite<std::uint8_t[]>(capacity)), cursor(bytes.get()), limit(cursor + capacity) {}

Sections::Sections(std::size_t label_count, std::size_t expected_bytes)
    : current_(expected_bytes + longest_instruction), other_(expected_bytes + longest_instruction) {
  constexpr std::size_t usual_bytes_for_a_jump = 16;
  positions_.reserve(3 * label_count);
  positions_.resize(label_count);
  jumps_.reserve(expected_bytes / usual_bytes_for_a_jump);
}

void Sections::grow() {
  Section larger(2 * static_cast<std::size_t>(current_.limit - current_.bytes.get()));
  larger.cursor = std::copy(current_.bytes.get(), current_.cursor, larger.cursor);
  current_ = std::move(larger);
}

std::vector<std::uint8_t> Sections::join() const {
  std::vector<std::uint8_t> joined;
  joined.reserve(current_.size() + other_.size());
  for (const Section* section : {&current_, &other_})
    joined.insert(joined.end(), section->bytes.get(), section->cursor);
  return joined;
}

}  // namespace perigee::jit
