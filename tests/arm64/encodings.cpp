// Prints each instruction of the encoder with a spread of operands: its word, and its text for GNU as.
#include <array>
#include <bit>
#include <cstdio>
#include <string>
#include <utility>

#include <fmt/format.h>

#include "vm/jit/backend/arm64/encoder.h"

namespace perigee::jit::a64 {
namespace {

template <typename Operation, std::size_t count>
using Named = std::array<std::pair<Operation, const char*>, count>;

constexpr Named<Shift, 3> shifts = {{{Shift::lsl, "lsl"}, {Shift::lsr, "lsr"}, {Shift::asr, "asr"}}};
constexpr std::array conditions = {"eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"};

template <typename... Operands>
void show(Word word, const char* text, Operands... operands) {
  std::printf("%08x %s\n", word, fmt::format(fmt::runtime(text), operands...).c_str());
}

// Three different numbers of registers.
struct Registers {
  std::uint8_t d;
  std::uint8_t n;
  std::uint8_t m;
};

void show_words(Registers numbers) {
  const auto [d, n, m] = numbers;
  using enum Arithmetic;
  using enum Logic;
  for (const auto& [shift, shift_name] : shifts) {
    const Shifted last(X{m}, shift, 2 * d + 1);
    const std::string operands = fmt::format("x{}, x{}, x{}, {} {}", d, n, m, shift_name, 2 * d + 1);
    for (const auto& [operation, name] :
         Named<Arithmetic, 4>{{{add, "add"}, {adds, "adds"}, {sub, "sub"}, {subs, "subs"}}}) {
      show(encode(operation, X{d}, X{n}, last), "{} {}", name, operands);
      for (const std::uint64_t value : {0, 1, 4095, 4096, 0xfff000}) {
        if (const auto immediate = ArithmeticImmediate::of(value))
          show(encode(operation, X{d}, X{n}, *immediate), "{} x{}, x{}, {}", name, d, n, value);
      }
    }
    for (const auto& [operation, name] : Named<Logic, 4>{{{and_, "and"}, {orr, "orr"}, {eor, "eor"}, {ands, "ands"}}}) {
      show(encode(operation, X{d}, X{n}, last), "{} {}", name, operands);
      if (const auto mask = LogicalImmediate::of(0xff0))
        show(encode(operation, X{d}, X{n}, *mask), "{} x{}, x{}, 0xff0", name, d, n);
    }
    show(encode(shift, X{d}, X{n}, X{m}), "{} x{}, x{}, x{}", shift_name, d, n, m);
  }
  for (const int position : {0, 16, 32, 48}) {
    show(encode(MoveWide::movz, X{d}, 0x8421, position), "movz x{}, 0x8421, lsl {}", d, position);
    show(encode(MoveWide::movn, X{d}, 0xffff, position), "movn x{}, 0xffff, lsl {}", d, position);
    show(encode(MoveWide::movk, X{d}, 1, position), "movk x{}, 1, lsl {}", d, position);
  }
  show(mov(X{d}, X{n}), "mov x{}, x{}", d, n);
  show(madd(X{d}, X{n}, X{m}, X::zero), "mul x{}, x{}, x{}", d, n, m);
  show(madd(X{d}, X{n}, X{m}, X{9}), "madd x{}, x{}, x{}, x9", d, n, m);
  show(msub(X{d}, X{n}, X{m}, X{22}), "msub x{}, x{}, x{}, x22", d, n, m);
  show(umulh(X{d}, X{n}, X{m}), "umulh x{}, x{}, x{}", d, n, m);
  show(sxt(X{d}, X{n}, 8), "sxtb x{}, w{}", d, n);
  show(sxt(X{d}, X{n}, 16), "sxth x{}, w{}", d, n);
  show(sxt(X{d}, X{n}, 32), "sxtw x{}, w{}", d, n);
  show(ror(X{d}, X{n}, 41), "ror x{}, x{}, #41", d, n);
  show(ror_32(X{d}, X{n}, 13), "ror w{}, w{}, #13", d, n);
  show(rev(X{d}, X{n}), "rev x{}, x{}", d, n);
  show(encode(FloatUnary::fcvt_to_single, D{d}, D{n}), "fcvt s{}, d{}", d, n);
  show(encode(FloatUnary::fcvt_from_single, D{d}, D{n}), "fcvt d{}, s{}", d, n);
  show(sdiv(X{d}, X{n}, X{m}), "sdiv x{}, x{}, x{}", d, n, m);
}

void show_floats(Registers numbers) {
  const auto [d, n, m] = numbers;
  for (const auto& [operation, name] : Named<FloatBinary, 4>{{{FloatBinary::fadd, "fadd"},
                                                              {FloatBinary::fsub, "fsub"},
                                                              {FloatBinary::fmul, "fmul"},
                                                              {FloatBinary::fdiv, "fdiv"}}}) {
    show(encode(operation, D{d}, D{n}, D{m}), "{} d{}, d{}, d{}", name, d, n, m);
  }
  for (const auto& [operation, name] : Named<FloatUnary, 6>{{{FloatUnary::fmov, "fmov"},
                                                             {FloatUnary::fabs, "fabs"},
                                                             {FloatUnary::fneg, "fneg"},
                                                             {FloatUnary::fsqrt, "fsqrt"},
                                                             {FloatUnary::frintp, "frintp"},
                                                             {FloatUnary::frintm, "frintm"}}}) {
    show(encode(operation, D{d}, D{n}), "{} d{}, d{}", name, d, n);
  }
  show(fmov(D{d}, X{n}), "fmov d{}, x{}", d, n);
  show(fmov(X{d}, D{n}), "fmov x{}, d{}", d, n);
  show(scvtf(D{d}, X{n}), "scvtf d{}, x{}", d, n);
  show(fcvtzs(X{d}, D{n}), "fcvtzs x{}, d{}", d, n);
  show(fcmp(D{n}, D{m}), "fcmp d{}, d{}", n, m);
  show(fcmp_zero(D{n}), "fcmp d{}, 0.0", n);
}

void show_memory(Registers numbers) {
  const auto [t, n, m] = numbers;
  const Named<Access, 10> accesses = {{{ldr(X{t}), "ldr x"},
                                       {ldr(X{t}, 4), "ldr w"},
                                       {ldr(X{t}, 2), "ldrh w"},
                                       {ldr(X{t}, 1), "ldrb w"},
                                       {ldr(D{t}), "ldr d"},
                                       {str(X{t}), "str x"},
                                       {str(X{t}, 4), "str w"},
                                       {str(X{t}, 2), "strh w"},
                                       {str(X{t}, 1), "strb w"},
                                       {str(D{t}), "str d"}}};
  for (const auto& [access, name] : accesses) {
    for (const int offset : {-257, -256, -8, 0, 3, 255, 257, 4095, 4096, 8190, 16380, 32760, 32768}) {
      if (access.reaches(offset)) show(access.at(X{n}, offset), "{}{}, [x{}, {}]", name, t, n, offset);
    }
    show(access.at(X{n}, X{m}, false), "{}{}, [x{}, x{}]", name, t, n, m);
    show(access.at(X{n}, X{m}, true), "{}{}, [x{}, x{}, lsl {}]", name, t, n, m,
         std::countr_zero(static_cast<Word>(access.size())));
  }
  const Named<PairAccess, 4> pairs = {{{ldp(X{t}, X{m}), "ldp x{}, x{}"},
                                       {ldp(D{t}, D{m}), "ldp d{}, d{}"},
                                       {stp(X{t}, X{m}), "stp x{}, x{}"},
                                       {stp(D{t}, D{m}), "stp d{}, d{}"}}};
  for (const auto& [pair, text] : pairs) {
    const std::string start = fmt::format(fmt::runtime(text), t, m);
    for (const int offset : {-520, -512, -16, 4, 8, 504, 512}) {
      if (!PairAccess::reaches(offset)) continue;
      show(pair.at(X{n}, offset), "{}, [x{}, {}]", start, n, offset);
      show(pair.pre_indexed(X::sp, offset), "{}, [sp, {}]!", start, offset);
      show(pair.post_indexed(X::sp, offset), "{}, [sp], {}", start, offset);
    }
  }
}

void show_relative(Relative instruction, const std::string& text) {
  for (int bits = 2; bits < 30; ++bits) {
    for (const int distance : {-(1 << bits), (1 << bits) - 4}) {
      if (instruction.reaches(distance)) show(instruction.to(distance), "{} .{:+}", text, distance);
    }
  }
}

void show_control(Registers numbers) {
  const auto [t, n, m] = numbers;
  for (std::size_t index = 0; index < conditions.size(); ++index) {
    const auto condition = static_cast<Condition>(index);
    show(csel(X{t}, X{n}, X{m}, condition), "csel x{}, x{}, x{}, {}", t, n, m, conditions[index]);
    show(fcsel(D{t}, D{n}, D{m}, condition), "fcsel d{}, d{}, d{}, {}", t, n, m, conditions[index]);
    show(ccmn(X{n}, m, t % 16, condition), "ccmn x{}, {}, {}, {}", n, m, t % 16, conditions[index]);
    show_relative(b(opposite(condition)).inverted(), fmt::format("b.{}", conditions[index]));
  }
  show_relative(b(), "b");
  show_relative(bl(), "bl");
  show_relative(cbz(X{t}), fmt::format("cbz x{},", t));
  show_relative(cbnz(X{t}), fmt::format("cbnz x{},", t));
  show_relative(tbz(X{t}, 2 * n + 1), fmt::format("tbz x{}, {},", t, 2 * n + 1));
  show_relative(tbnz(X{t}, 2 * m), fmt::format("tbnz x{}, {},", t, 2 * m));
  show_relative(ldr_literal(X{t}), fmt::format("ldr x{},", t));
  show_relative(ldr_literal(D{t}), fmt::format("ldr d{},", t));
  show(br(X{n}), "br x{}", n);
  show(blr(X{n}), "blr x{}", n);
  show(ret(X{n}), "ret x{}", n);
  show(nop(), "nop");
}

// Every mask there is, which must all be found. Their neighbours are shown if they are taken for masks.
void show_masks() {
  for (int size = 2; size <= 64; size *= 2) {
    for (int ones = 1; ones < size; ++ones) {
      std::uint64_t upright = 0;
      for (int start = 0; start < 64; start += size) upright |= ((std::uint64_t{1} << ones) - 1) << start;
      for (int turn = 0; turn < size; ++turn) {
        const std::uint64_t value = std::rotr(upright, turn);
        for (const std::uint64_t each : {value, value ^ 0x100, value + 3}) {
          const auto mask = LogicalImmediate::of(each);
          if (mask || each == value) show(mask ? encode(Logic::eor, X{1}, X{2}, *mask) : 0, "eor x1, x2, {:#x}", each);
        }
      }
    }
  }
}

void show_float_immediates() {
  for (std::uint64_t upper_bits = 0; upper_bits < 1 << 17; ++upper_bits) {
    if (const auto immediate = FloatImmediate::of(upper_bits << 47))
      show(fmov(D{5}, *immediate), "fmov d5, {:e}", std::bit_cast<double>(upper_bits << 47));
  }
}

}  // namespace
}  // namespace perigee::jit::a64

int main() {  // NOLINT(bugprone-exception-escape): the test then fails
  using namespace perigee::jit::a64;
  for (const Registers registers : {Registers{0, 30, 17}, Registers{30, 1, 14}, Registers{13, 18, 29}}) {
    show_words(registers);
    show_floats(registers);
    show_memory(registers);
    show_control(registers);
  }
  show_masks();
  show_float_immediates();
}
