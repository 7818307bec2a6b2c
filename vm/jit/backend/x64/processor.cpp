// What x86-64 has to offer.
#include <cpuid.h>

#include <array>

#include "vm/jit/backend/backend.h"
#include "vm/jit/code/scratch.h"

namespace perigee::jit {

extern "C" void perigee_run_handlers(State& state, const NextHandler& next);

HandlerRunner handler_runner() { return perigee_run_handlers; }

std::string_view processor_name() { return "x86-64"; }

std::string_view missing_instructions() {
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  constexpr unsigned vectors = bit_AVX | bit_OSXSAVE;
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || (c & vectors) != vectors) return "AVX";
  asm("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  constexpr unsigned system_saves_vectors = 6;
  if ((a & system_saves_vectors) != system_saves_vectors) return "AVX";
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & bit_BMI2) != 0 ? "" : "BMI2";
}

// rdi is the State and rsi the base, as in every Handler. rax, rdx, xmm14 and xmm15 are for the backend's own use.
const MachineRegisters& machine_registers() {
  static constexpr std::array<std::uint8_t, 11> words = {1, 8, 9, 10, 11, 3, 5, 12, 13, 14, 15};
  static constexpr std::array<std::uint8_t, 14> floats = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13};
  static constexpr MachineRegisters registers{words, 5, floats, scratch::spill_slot_count};
  return registers;
}

}  // namespace perigee::jit
