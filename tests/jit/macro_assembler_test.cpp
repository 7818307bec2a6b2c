// The machine code that templates are written in, by running it on this processor.
#include "vm/jit/backend/macro_assembler.h"

#include <gtest/gtest.h>

#include <climits>

#include "tests/vm/running.h"
#include "vm/jit/backend/backend.h"
#include "vm/jit/code/code_memory.h"

namespace perigee::jit::test {
namespace {

using Word = std::int64_t;
using enum Reg;

constexpr std::array<Word, 11> odd_words = {0,           1,         -1,        127,       128,      4096,
                                            0xffff'ffff, INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN};

bool holds(Is condition, Word a, Word b) {
  const auto x = static_cast<std::uint64_t>(a);
  const auto y = static_cast<std::uint64_t>(b);
  const std::array positives = {a == b, a < b, a <= b, x < y, x <= y, (a & b) == 0};
  return positives[static_cast<int>(condition) / 2] != (static_cast<int>(condition) % 2 != 0);
}

// The base points to `words`.
class Macros : public testing::Test {
 protected:
  void SetUp() override {
    if (!missing_instructions().empty()) GTEST_SKIP();
  }

  MemOperand cell_with(Word value) {
    words.push_back(value);
    return {base, static_cast<Word>((words.size() - 1) * sizeof(Word))};
  }

  MemOperand cell_for(Word result) {
    expected.emplace_back(words.size(), result);
    return cell_with(~result);
  }

  // `jump` writes a conditional jump to the label.
  template <typename Jump>
  void expect_jump(bool is_taken, Jump jump) {
    const Sections::Label taken = code.new_label();
    const MemOperand result = cell_for(is_taken ? 1 : 0);
    code.store(result, 1);
    jump(taken);
    code.store(result, 0);
    code.bind(taken);
  }

  void run_and_check() {
    code.jump_to([](State& running, Value*, Instruction*) { running.next = {}; });
    const OwnedState running = perigee::test::state_with_libraries(default_dialect);
    CodeMemory memory;
    auto* start = const_cast<std::uint8_t*>(memory.install(code.finish()).bytes.data());
    ASSERT_NE(start, nullptr);
    running->next = {reinterpret_cast<Handler>(start), reinterpret_cast<Value*>(words.data())};
    handler_runner()(*running, running->next);
    for (const auto& [index, value] : expected) ASSERT_EQ(words[index], value) << "word " << index;
  }

  MacroAssembler code{0, 64};
  std::vector<Word> words;
  std::vector<std::pair<std::size_t, Word>> expected;
};

TEST_F(Macros, CompareWithRegistersCellsAndConstants) {
  for (int number = 0; number <= static_cast<int>(Is::overlapping); ++number) {
    const auto condition = static_cast<Is>(number);
    for (const Word a : odd_words) {
      for (const Word b : odd_words) {
        const bool is_taken = holds(condition, a, b);
        code.set(t0, a);
        code.load(t3, cell_with(b));
        expect_jump(is_taken, [&](auto label) { code.jump_if(t0, condition, t3, label); });
        expect_jump(is_taken, [&](auto label) { code.jump_if(t0, condition, cell_with(b), label); });
        expect_jump(is_taken, [&](auto label) { code.jump_if(t0, condition, b, label, Sections::Reach::near); });
        if (!std::in_range<std::int32_t>(b)) continue;
        expect_jump(is_taken, [&](auto label) { code.jump_if(cell_with(a), condition, static_cast<int>(b), label); });
      }
    }
  }
  run_and_check();
}

TEST_F(Macros, DoWhatTheStubsAskFor) {
  static constexpr std::array<Word, 2> row = {0x1111, 0x2222};
  for (const Word a : odd_words) {
    code.set(t1, a);
    code.multiply(t2, t1, -1000);
    code.store(cell_for(wrapping_multiply(a, -1000)), t2);
    code.set(t2, sizeof(Word));
    code.shift_and_xor(t1, 16, row.data(), t2);
    code.store(cell_for(wrapping_multiply(a, 1 << 16) ^ row[1]), t1);
    for (const Word b : {a, ~a}) {
      const MemOperand pair = cell_with(a);
      cell_with(b);
      expect_jump(a == b, [&](auto label) { code.jump_if_pair_is_equal(t0, pair, label); });
      code.store(cell_for(a), t0);
    }
  }
  run_and_check();
}

TEST_F(Macros, CalculateWithRegistersAndConstants) {
  for (const Word a : odd_words) {
    for (const Word b : odd_words) {
      for (const auto& [op, result] : {std::pair{Op::add, wrapping_add(a, b)},
                                       {Op::subtract, wrapping_subtract(a, b)},
                                       {Op::multiply, wrapping_multiply(a, b)},
                                       {Op::bit_and, a & b},
                                       {Op::bit_or, a | b},
                                       {Op::bit_xor, a ^ b}}) {
        code.set(t1, a);
        code.copy(t2, t1);
        code.set(t3, b);
        code.calculate(op, t1, t3);
        code.calculate(op, t2, b);
        for (const Reg each : {t1, t2}) code.store(cell_for(result), each);
      }
      Word sum = 0;
      code.set(t0, a);
      expect_jump(__builtin_add_overflow(a, b, &sum), [&](auto label) { code.add_or_jump(t0, t3, label); });
    }
  }
  run_and_check();
}

TEST_F(Macros, Divide) {
  for (const Word a : odd_words) {
    for (const Word b : odd_words) {
      if (a < 0 || b <= 0) continue;
      code.set(t0, a);
      code.set(t1, b);
      code.divide();
      code.store(cell_for(a / b), t0);
      code.store(cell_for(a % b), pc);
    }
  }
  run_and_check();
}

TEST_F(Macros, LoadAndStoreEveryWidthByIndex) {
  constexpr Word pattern = 0x7182'93a4'b5c6'd7e8;
  for (const Width width : {Width::byte, Width::two, Width::four, Width::word}) {
    const auto size = static_cast<Word>(width);
    const Word narrow = width == Width::word ? pattern : pattern & ((Word{1} << CHAR_BIT * size) - 1);
    for (const Word index : {0, 3, 40'000}) {
      const MemOperand target = cell_for(narrow);
      code.store(target, 0);
      code.set(t1, index);
      code.load(t0, {base, cell_with(pattern).offset - index * size, width, t1});
      code.store(cell_for(narrow), t0);
      code.store({base, target.offset - index * size, width, t1}, t0);
    }
  }
  run_and_check();
}

}  // namespace
}  // namespace perigee::jit::test
