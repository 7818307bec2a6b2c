#include "vm/jit/builder/base_cases.h"

#include "vm/jit/builder/numbers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// A run of instructions without a branch. `last` is the one that ends it.
struct Stretch {
  Instruction* last;
  std::size_t size = 0;
  RegisterSet written = {};
};

Stretch stretch_from(Instruction* first) {
  Stretch stretch{first};
  for (; stretch.size < tuning::largest_base_case; ++stretch.size) {
    const Opcode opcode = stretch.last->plain;
    if (is_return(opcode) || opcode == Opcode::tail_call || opcode == Opcode::closure) break;
    if (has_jump(opcode) && opcode != Opcode::jump) break;
    stretch.written |= effects_of(*stretch.last).written;
    stretch.last = opcode == Opcode::jump ? stretch.last->target() : stretch.last + size_of(opcode);
  }
  return stretch;
}

// The caller's view of the parameters that the callee has not changed by the time of its test.
class Arguments {
 public:
  Arguments(Builder& builder, int first, RegisterSet intact) : b_(builder), first_(first), intact_(intact) {}

  // These are null for any other register, and the second also unless it is known to hold an integer.
  [[nodiscard]] Node* tag(std::uint32_t offset) const {
    return intact_[register_at(offset)] ? b_.stack.read_tag(first_ + register_at(offset)) : nullptr;
  }
  [[nodiscard]] Node* integer(std::uint32_t offset) const {
    return tag_of(tag(offset)) == Tag::integer ? b_.stack.read_payload(first_ + register_at(offset)) : nullptr;
  }

 private:
  Builder& b_;
  int first_;
  RegisterSet intact_;
};

// A check after which the builder knows the test to have that outcome.
std::optional<Check> check_for(Builder& b, const Instruction& test, bool outcome, const Arguments& arguments) {
  if (format_of(test.plain) == Format::test) {
    const bool is_for_nil = test_of(test.plain) == Opcode::jump_if_tag
                                ? outcome && static_cast<Tag>(test.bits) == Tag::nil
                                : !outcome && test_of(test.plain) == Opcode::jump_if_truthy;
    Node* tag = is_for_nil ? arguments.tag(test.a) : nullptr;
    return tag != nullptr ? std::optional(has_tag(tag, Tag::nil)) : std::nullopt;
  }
  Node* left = arguments.integer(test.a);
  Node* right =
      format_of(test.plain) == Format::compare ? arguments.integer(test.branch.other) : b.constant(test.literal.number);
  if (left == nullptr || right == nullptr) return std::nullopt;
  if (has_number_on_left(test.plain)) std::swap(left, right);
  const Check holds = compare_integers(test.plain, left, right);
  return outcome ? holds : !holds;
}

}  // namespace

std::optional<BaseCase> find_base_case(Builder& b, Profile& profile, int callee, int end) {
  const Stretch opening = stretch_from(profile.instruction(0));
  Instruction* test = opening.last;
  if (profile.function.proto->is_vararg || !is_conditional(test->plain) || profile.at(test).count == 0)
    return std::nullopt;
  const int count = std::min<int>(end - callee - 1, profile.function.parameter_count);
  const Arguments arguments(b, callee + 1, registers(0, count) & ~opening.written);
  const float next_share = static_cast<float>(profile.at(test + 1).count) / static_cast<float>(profile.at(test).count);
  for (const bool jumps : {false, true}) {
    const Stretch rest = stretch_from(jumps ? test->target() : test + 1);
    const std::size_t size = opening.size + rest.size + 2;
    const float share = jumps ? 1 - next_share : next_share;
    if (!is_return(rest.last->plain) || size > tuning::largest_base_case || share < tuning::least_base_case_share)
      continue;
    if (const std::optional<Check> applies = check_for(b, *test, jumps == jumps_if_true(test->plain), arguments))
      return BaseCase{*applies, size, std::min(share, odds::likely)};
  }
  return std::nullopt;
}

}  // namespace perigee::jit
