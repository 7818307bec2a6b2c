// The machine code of this processor's back end, by running it: each operation, with edge values as constants, in
// registers and in spill slots.
#include "vm/jit/backend/backend.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "compiler/bytecode/arithmetic.h"
#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

using Word = std::int64_t;
constexpr double infinity = std::numeric_limits<double>::infinity();
Word bits_of(double number) { return std::bit_cast<Word>(number); }
double float_of(Word bits) { return std::bit_cast<double>(bits); }

const std::vector<Word> edge_words = {0,
                                      1,
                                      -1,
                                      7,
                                      -7,
                                      63,
                                      4095,
                                      4096,
                                      0xff00,
                                      INT32_MAX,
                                      INT32_MIN,
                                      0xffff'ffff,
                                      1LL << 32,
                                      -(1LL << 40),
                                      0x1234'5678'9abc,
                                      INT64_MAX,
                                      INT64_MIN};
const std::vector<Word> edge_floats = {bits_of(0.0),      bits_of(-0.0),      bits_of(1.0),
                                       bits_of(-2.5),     bits_of(0.1),       bits_of(0x1p63),
                                       bits_of(infinity), bits_of(-infinity), bits_of(NAN)};

// One graph computes many cases, each into a word of its own.
class MachineProgram : public HandMadeGraph {
 public:
  Node* operand(Word value, Rep rep, bool is_constant) {
    if (is_constant) return constant(value, rep);
    memory_.push_back(value);
    return load(static_cast<int>(memory_.size()) - 1, rep);
  }

  // Gives the word for the result.
  int expect(Word value, std::string description) {
    memory_.push_back(~value);
    expected_.push_back({memory_.size() - 1, value, std::move(description)});
    return static_cast<int>(memory_.size()) - 1;
  }

  void run_and_check(bool has_registers) {
    const OwnedState state = perigee::test::state_with_libraries(default_dialect);
    ASSERT_EQ(perigee::test::run(*state, "function f() end f()"), "");
    Profile profile(*state->globals().as_table()->get_field(new_string(*state, "f")).as_closure()->function);
    Code code(profile, 0);
    code.is_osr = true;

    const Handler stop = [](State& running, Value*, Instruction*) { running.next = {}; };
    add(Op::leave, {constant(reinterpret_cast<Word>(stop)), base, constant(0)});
    finish();
    select_instructions(graph);
    const MachineRegisters none{{}, 0, {}, machine_registers().spill_slot_count};
    const std::optional<Allocation> allocation = Allocation::of(graph, has_registers ? machine_registers() : none);
    if (!allocation) FAIL();
    const MachineCode machine_code = generate(*state, graph, *allocation, code, {});
    CodeMemory code_memory;
    auto* start = const_cast<std::uint8_t*>(code_memory.install(machine_code.bytes).bytes.data());
    state->next = {reinterpret_cast<Handler>(start), reinterpret_cast<Value*>(memory_.data())};
    handler_runner()(*state, state->next);

    for (const auto& [index, value, description] : expected_) {
      const bool are_both_nan =
          description.starts_with("float") && std::isnan(float_of(value)) && std::isnan(float_of(memory_[index]));
      ASSERT_TRUE(memory_[index] == value || are_both_nan) << description << " gave " << memory_[index];
    }
  }

 private:
  struct Expectation {
    std::size_t index;
    Word value;
    std::string description;
  };

  std::vector<Word> memory_;
  std::vector<Expectation> expected_;
};

class Backend : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    if (!missing_instructions().empty()) GTEST_SKIP();
  }

  // `add_case` gets two operands, of which at most one is a constant, as the builder would have folded two.
  template <typename Adder>
  static void for_all_pairs(std::string_view name, Rep rep, Adder add_case) {
    MachineProgram program;
    const std::vector<Word>& values = rep == Rep::word ? edge_words : edge_floats;
    for (const Word a : values) {
      for (const Word b : values) {
        for (const int constant : {0, 1, 2}) {
          const std::string text = std::string(name) + ' ' + std::to_string(a) + ' ' + std::to_string(b);
          Node* left = program.operand(a, rep, constant == 1);
          add_case(program, a, b, left, program.operand(b, rep, constant == 2), text);
        }
      }
    }
    program.run_and_check(GetParam());
  }

  // `reference` gives nothing for operands that the operation does not take.
  static void check_operation(Op op, std::optional<Word> (*reference)(Word, Word)) {
    const Inputs inputs = info_of(op).inputs;
    const bool is_unary = inputs == Inputs::one_word || inputs == Inputs::one_float;
    const Rep rep = inputs == Inputs::one_word || inputs == Inputs::two_words ? Rep::word : Rep::floating;
    for_all_pairs(info_of(op).name, rep,
                  [&](MachineProgram& program, Word a, Word b, Node* left, Node* right, const std::string& text) {
                    const std::optional<Word> result = reference(a, b);
                    if (!result || (op == Op::shift_right_signed && !right->is_constant())) return;
                    program.store(program.expect(*result, text),
                                  is_unary ? program.add(op, {left}) : program.add(op, {left, right}));
                  });
  }
};

INSTANTIATE_TEST_SUITE_P(Values, Backend, testing::Bool(),
                         [](const auto& each) { return each.param ? "InRegisters" : "Spilled"; });

#define CHECK_OPERATION(op, is_allowed, result)                                  \
  check_operation(Op::op, []([[maybe_unused]] Word a, [[maybe_unused]] Word b) { \
    return (is_allowed) ? std::optional<Word>(result) : std::nullopt;            \
  })

TEST_P(Backend, ComputesWords) {
  using Unsigned = std::uint64_t;
  CHECK_OPERATION(add, true, wrapping_add(a, b));
  CHECK_OPERATION(subtract, true, wrapping_subtract(a, b));
  CHECK_OPERATION(multiply, true, wrapping_multiply(a, b));
  CHECK_OPERATION(multiply_high, true, static_cast<Word>(__uint128_t{Unsigned(a)} * Unsigned(b) >> 64));
  CHECK_OPERATION(floor_divide, b != 0 && b != -1, a / b - (a % b != 0 && (a < 0) != (b < 0)));
  CHECK_OPERATION(floor_modulo, b != 0 && b != -1, a % b + (a % b != 0 && (a < 0) != (b < 0) ? b : 0));
  CHECK_OPERATION(bit_and, true, a & b);
  CHECK_OPERATION(bit_or, true, a | b);
  CHECK_OPERATION(bit_xor, true, a ^ b);
  CHECK_OPERATION(shift_left, Unsigned(b) < 64, Word(Unsigned(a) << b));
  CHECK_OPERATION(shift_right, Unsigned(b) < 64, Word(Unsigned(a) >> b));
  CHECK_OPERATION(shift_right_signed, Unsigned(b) < 64, a >> b);
  CHECK_OPERATION(integer_to_float, b == 0, bits_of(static_cast<double>(a)));
  CHECK_OPERATION(bits_to_float, b == 0, a);
}

TEST_P(Backend, ComputesFloats) {
  CHECK_OPERATION(float_add, true, bits_of(float_of(a) + float_of(b)));
  CHECK_OPERATION(float_subtract, true, bits_of(float_of(a) - float_of(b)));
  CHECK_OPERATION(float_multiply, true, bits_of(float_of(a) * float_of(b)));
  CHECK_OPERATION(float_divide, true, bits_of(float_of(a) / float_of(b)));
  CHECK_OPERATION(float_lesser, true, float_of(a) < float_of(b) ? a : b);
  CHECK_OPERATION(float_greater, true, float_of(a) > float_of(b) ? a : b);
  CHECK_OPERATION(float_absolute, b == 0, a & INT64_MAX);
  CHECK_OPERATION(float_negate, b == 0, a ^ INT64_MIN);
  CHECK_OPERATION(float_sqrt, b == 0, bits_of(std::sqrt(float_of(a))));
  CHECK_OPERATION(float_floor, b == 0, bits_of(std::floor(float_of(a))));
  CHECK_OPERATION(float_ceil, b == 0, bits_of(std::ceil(float_of(a))));
  CHECK_OPERATION(float_to_bits, b == 0, a);
}

#undef CHECK_OPERATION

bool relation_holds(Relation relation, Word a, Word b) {
  switch (relation) {
    case Relation::equal: return a == b;
    case Relation::less: return a < b;
    case Relation::below: return static_cast<std::uint64_t>(a) < static_cast<std::uint64_t>(b);
    case Relation::disjoint: return (a & b) == 0;
    case Relation::float_equal: return float_of(a) == float_of(b);
    case Relation::float_less: return float_of(a) < float_of(b);
    case Relation::float_less_equal: break;
  }
  return float_of(a) <= float_of(b);
}

TEST_P(Backend, SelectsAndBranchesByEveryTest) {
  for (int number = 0; number < 2 * (static_cast<int>(Relation::float_less_equal) + 1); ++number) {
    const jit::Test test{static_cast<Relation>(number / 2), number % 2 != 0};
    const auto add_case = [&](MachineProgram& program, Word a, Word b, Node* left, Node* right,
                              const std::string& text) {
      const Word result = relation_holds(test.relation, a, b) != test.is_negated ? 10 : INT64_MAX;
      const auto [taken, other] = program.branch(left, right);
      program.block->terminator()->test = test;
      Block* end = program.graph.add_block(1);
      for (Block* side : {taken, other}) {
        program.block = side;
        program.jump_to(end);
      }
      program.block = end;
      program.store(program.expect(result, "branch " + text),
                    program.add_phi({program.constant(10), program.constant(INT64_MAX)}));
      Node* chosen = program.add(Op::select, {left, right, program.constant(10), program.constant(INT64_MAX)});
      chosen->test = test;
      program.store(program.expect(result, "select " + text), chosen);
    };
    for_all_pairs("test " + std::to_string(number), compares_floats(test.relation) ? Rep::floating : Rep::word,
                  add_case);
  }
}

TEST_P(Backend, LoadsAndStoresEveryWidthAtEveryScale) {
  constexpr Word pattern = 0x7182'93a4'b5c6'd7e8;
  MachineProgram program;
  for (const Width width : {Width::byte, Width::two, Width::four, Width::word}) {
    const Word mask = width == Width::word ? -1 : (Word{1} << 8 * static_cast<int>(width)) - 1;
    for (const std::uint8_t scale : {1, 2, 4, 8}) {
      for (const Word index : {0, -8, 40'000}) {
        const Word source = program.operand(pattern, Rep::word, false)->offset();
        const Word target = program.expect(pattern & mask, "load and store") * Word{8};
        program.store(static_cast<int>(target / 8), program.constant(0));
        Node* position = program.operand(index, Rep::word, false);
        Node* load = program.add(Op::load, {program.base, position}, source - index * scale);
        Node* store = program.add(Op::store, {program.base, position, load}, target - index * scale);
        load->rep = Rep::word;
        load->scale = store->scale = scale;
        load->width = store->width = width;
      }
    }
  }
  program.run_and_check(GetParam());
}

// A back end may do an operation and the one that feeds it in one instruction.
TEST_P(Backend, ComputesAnOperationOnTheResultOfAnother) {
  const auto reference = [](Op op, Word a, Word b) -> Word {
    switch (op) {
      case Op::add: return wrapping_add(a, b);
      case Op::subtract: return wrapping_subtract(a, b);
      case Op::multiply: return wrapping_multiply(a, b);
      case Op::bit_and: return a & b;
      case Op::bit_or: return a | b;
      case Op::bit_xor: return a ^ b;
      case Op::shift_left: return shift_left(a, b);
      case Op::shift_right: return shift_right(a, b);
      default: return a >> b;
    }
  };
  for (const Op outer : {Op::add, Op::subtract, Op::bit_and, Op::bit_or, Op::bit_xor}) {
    for (const Op inner : {Op::multiply, Op::shift_left, Op::shift_right, Op::shift_right_signed}) {
      const auto add_case = [&](MachineProgram& program, Word a, Word b, Node* left, Node* right,
                                const std::string& text) {
        if (right->is_constant()) return;
        for (const bool is_first : {false, true}) {
          if (!is_first && left->is_constant() && is_commutative(outer)) continue;
          Node* part = program.add(inner, {right, program.constant(13)});
          Node* whole = is_first ? program.add(outer, {part, left}) : program.add(outer, {left, part});
          const Word value = reference(inner, b, 13);
          program.store(program.expect(is_first ? reference(outer, value, a) : reference(outer, a, value), text),
                        whole);
        }
      };
      for_all_pairs(std::string(info_of(outer).name) + " of " + std::string(info_of(inner).name), Rep::word, add_case);
    }
  }
}

TEST_P(Backend, LoadsAndStoresAdjacentWordsInEitherOrder) {
  MachineProgram program;
  for (const Rep first_rep : {Rep::word, Rep::floating}) {
    for (const Rep second_rep : {Rep::word, Rep::floating}) {
      for (const bool is_upward : {false, true}) {
        Node* first = program.operand(11, first_rep, false);
        Node* second = program.operand(22, second_rep, false);
        const int low = program.expect(is_upward ? 11 : 22, "low");
        const int high = program.expect(is_upward ? 22 : 11, "high");
        if (!is_upward) std::swap(program.block->nodes.back(), program.block->nodes.end()[-2]);
        program.store(is_upward ? low : high, first);
        program.store(is_upward ? high : low, second);
      }
    }
  }
  program.run_and_check(GetParam());
}

// The larger sizes are past the reach of arm64's branches on one bit, and of its other conditional branches and
// constants.
TEST_P(Backend, BranchesOverAnyAmountOfCode) {
  constexpr Word dividend = 0x1234'5678'9abc'def1;
  for (const int division_count : {10, 1'500, 36'000}) {
    for (const Word bit : {0, 4}) {
      MachineProgram program;
      Node* divisor = program.operand(1'000'003, Rep::word, false);
      const int result = program.expect(bit == 0 ? dividend % 1'000'003 : dividend, "result");
      program.store(result, program.constant(dividend));
      const auto [long_way, short_way] =
          program.branch(program.operand(bit, Rep::word, false), program.constant(4), 0.9F);
      program.block->terminator()->test = {Relation::disjoint};
      Block* end = program.graph.add_block(1);
      program.block = long_way;
      Node* rest = program.constant(dividend);
      for (int count = 0; count < division_count; ++count) rest = program.add(Op::floor_modulo, {rest, divisor});
      program.store(result, rest);
      program.jump_to(end);
      program.block = short_way;
      program.jump_to(end);
      program.block = end;
      program.run_and_check(GetParam());
    }
  }
}

TEST_P(Backend, RotatesValuesThroughThePhisOfALoop) {
  MachineProgram program;
  std::array<Node*, 3> starts{};
  for (std::size_t index = 0; index < starts.size(); ++index)
    starts[index] = program.operand(static_cast<Word>(index), Rep::word, false);
  Block* head = program.graph.add_block(10);
  head->is_loop_head = true;
  program.jump_to(head);
  program.block = head;
  std::array<Node*, 3> phis{};
  for (std::size_t index = 0; index < phis.size(); ++index) phis[index] = program.add_phi({starts[index], nullptr});
  for (std::size_t index = 0; index < phis.size(); ++index) phis[index]->inputs[1] = phis[(index + 1) % phis.size()];
  const auto [done, again] = program.branch(phis[0], program.constant(2));
  program.block = again;
  program.jump_to(head);
  program.block = done;
  for (std::size_t index = 0; index < phis.size(); ++index)
    program.store(program.expect(static_cast<Word>((index + 2) % 3), "phi"), phis[index]);
  program.run_and_check(GetParam());
}

}  // namespace
}  // namespace perigee::jit::test
