// The bytes of baseline code while it is being written. What seldom runs goes to a section of its own, which comes
// last, so a template can write its slow path right beside its fast one.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace perigee::jit {

class Sections {
 public:
  enum class Label : std::uint32_t {};
  // How a jump holds its distance. `near` is for one that skips a few instructions of its own section.
  enum class Reach : std::uint8_t { near, conditional, far };

  struct Jump {
    std::uint32_t position;
    Label target;
    Reach reach;
  };

  // The first `label_count` labels exist from the start.
  Sections(std::size_t label_count, std::size_t expected_bytes);

  Label new_label() {
    positions_.push_back(0);
    return static_cast<Label>(positions_.size() - 1);
  }
  void bind(Label label) { positions_[static_cast<std::size_t>(label)] = position(); }

  [[nodiscard]] bool is_cold() const { return is_cold_; }
  void switch_section() {
    std::swap(current_, other_);
    is_cold_ = !is_cold_;
  }

  // Room for one machine instruction. `advance_to` takes its end.
  std::uint8_t* cursor() {
    if (current_.limit - current_.cursor < longest_instruction) [[unlikely]]
      grow();
    return current_.cursor;
  }
  void advance_to(std::uint8_t* end) { current_.cursor = end; }

  // The back end counts the jump's distance from here.
  void note_jump(Label target, Reach reach) { jumps_.push_back({position(), target, reach}); }

  // These are for when all has been written. Offsets count from the start of the joined sections.
  [[nodiscard]] std::vector<std::uint8_t> join() const;
  [[nodiscard]] std::uint32_t offset_of(Label label) const {
    return offset_at(positions_[static_cast<std::size_t>(label)]);
  }
  [[nodiscard]] std::uint32_t offset_of(const Jump& jump) const { return offset_at(jump.position); }
  [[nodiscard]] std::span<const Jump> jumps() const { return jumps_; }

 private:
  static constexpr std::ptrdiff_t longest_instruction = 32;
  static constexpr std::uint32_t cold_bit = std::uint32_t{1} << 31;

  struct Section {
    explicit Section(std::size_t capacity);
    [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(cursor - bytes.get()); }

    std::unique_ptr<std::uint8_t[]> bytes;
    std::uint8_t* cursor;
    std::uint8_t* limit;
  };

  [[nodiscard]] std::uint32_t position() const { return current_.size() | (is_cold_ ? cold_bit : 0); }
  [[nodiscard]] std::uint32_t offset_at(std::uint32_t place) const {
    return place < cold_bit ? place : place - cold_bit + current_.size();
  }
  void grow();

  Section current_;
  Section other_;
  bool is_cold_ = false;
  std::vector<std::uint32_t> positions_;  // by label
  std::vector<Jump> jumps_;
};

}  // namespace perigee::jit
