// The instructions of the function being generated, with their lines, labels and jumps. It knows no instruction set:
// an emitter supplies the words, and says which field of a jump holds its distance.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "compiler/bytecode/fields.h"
#include "compiler/bytecode/step.h"
#include "compiler/support/arena.h"
#include "compiler/syntax/position.h"

namespace perigee::front_end {

// The function does not fit the instruction set. The message lacks the token at `offset`, which `compile` adds.
struct CodeLimitError {
  std::string message;
  std::uint32_t offset;
};

enum class CodeLabel : std::int32_t {};

class CodeBuffer {
 public:
  struct Jump {
    int pc;
    CodeLabel label;
    int close_from;
  };

  CodeBuffer(Memory& memory, BitField jump_distance)
      : jump_distance_(jump_distance), words_(memory), lines_(memory), labels_(memory), jumps_(memory) {}

  [[nodiscard]] Memory& memory() const { return words_.memory(); }

  // Starts a function.
  void reset(int line_defined);
  // Makes labels for the jump targets of the statements that follow, which are numbered from zero.
  void add_targets(int count);
  [[nodiscard]] CodeLabel label_of_target(int id) const { return static_cast<CodeLabel>(first_target_ + id); }

  // Says which part of the source the next instructions come from.
  void at(Position position) { position_ = position; }
  void at_line(int line) { position_.line = line; }

  void emit(std::uint32_t word) {
    if (pc() == most_words) [[unlikely]]
      fail("function has too many instructions");
    words_.push_back(word);
    lines_.push_back(position_.line);
  }

  [[nodiscard]] int pc() const { return static_cast<int>(words_.size()); }
  std::uint32_t& word(int pc) { return words_[pc]; }

  // The last instruction, if the next one can be reached only through it. Otherwise null.
  std::uint32_t* sole_predecessor() { return pc() != 0 && pc() > last_label_pc_ ? &words_.back() : nullptr; }
  // Whether the next instruction runs once, as the first.
  [[nodiscard]] bool is_at_entry() const { return pc() == 0 && last_label_pc_ == none; }

  CodeLabel make_label() {
    labels_.push_back({});
    return static_cast<CodeLabel>(labels_.size() - 1);
  }

  void bind(CodeLabel label);
  [[nodiscard]] bool is_used(CodeLabel label) const { return state_of(label).first_use != none; }

  // `word` is a jump without its distance.
  void emit_jump(std::uint32_t word, CodeLabel label, int close_from = no_register);

  // Sends each jump that lands on another jump straight to that one's target, closing what both would, and fills in
  // the distances. Backward jumps take such a shortcut only if `also_backward`.
  void resolve_jumps(bool also_backward);

  // Makes the instruction at `pc`, which keeps a distance in `field`, lead to the next one that is emitted.
  void aim_here(int pc, BitField field) {
    words_[pc] = field.with(words_[pc], checked_distance(this->pc() - (pc + 1), field));
  }
  // `distance`, if it fits `field`.
  [[nodiscard]] int checked_distance(int distance, BitField field) const {
    if (!field.fits(distance)) fail("control structure too long");
    return distance;
  }

  [[noreturn]] void fail(std::string_view message) const {
    throw CodeLimitError{std::string(message), position_.offset};
  }
  // With a message that names the limit and the function.
  void check_limit(int count, int limit, std::string_view what) const {
    if (count > limit) fail_limit(limit, what);
  }

  [[nodiscard]] std::span<const Jump> jumps() const { return jumps_; }

  // These end the function.
  std::span<const std::uint32_t> move_words_to(Arena& arena) { return arena.take(words_); }
  std::span<const std::int32_t> move_lines_to(Arena& arena) { return arena.take(lines_); }

 private:
  static constexpr int none = -1;
  static constexpr int most_words = 1 << 30;

  struct LabelState {
    int pc = none;
    int first_use = none;       // the pc of the first jump to it
    std::size_t next_jump = 0;  // the first of jumps_ at or after it
  };

  [[noreturn]] void fail_limit(int limit, std::string_view what) const;
  LabelState& state_of(CodeLabel label) { return labels_[static_cast<std::size_t>(label)]; }
  [[nodiscard]] const LabelState& state_of(CodeLabel label) const { return labels_[static_cast<std::size_t>(label)]; }
  [[nodiscard]] int distance(int pc, CodeLabel label) const { return state_of(label).pc - (pc + 1); }
  [[nodiscard]] const Jump* jump_at(CodeLabel label) const;

  BitField jump_distance_;
  Position position_;
  int last_label_pc_ = none;
  int first_target_ = 0;
  int line_defined_ = 0;
  Buffer<std::uint32_t> words_;
  Buffer<std::int32_t> lines_;
  Buffer<LabelState> labels_;
  Buffer<Jump> jumps_;
};

}  // namespace perigee::front_end
