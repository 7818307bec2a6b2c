// Where the C compilers of the supported processors differ. Perigee's own `char` is signed everywhere, so the compiler
// that builds it cannot be asked.
#pragma once

#include <cstdint>

namespace perigee::ffi {

enum class Processor : std::uint8_t { x64, arm64, other };

#if defined(__x86_64__)
inline constexpr Processor processor = Processor::x64;
#elif defined(__aarch64__)
inline constexpr Processor processor = Processor::arm64;
#else
inline constexpr Processor processor = Processor::other;
#endif

inline constexpr bool is_plain_char_unsigned = processor == Processor::arm64;
inline constexpr bool unnamed_bit_fields_align_records = processor == Processor::arm64;

// That of `aligned` without a number, and the most that a vector or an integer has by itself.
inline constexpr std::uint32_t largest_natural_alignment = 16;

// As `ffi.arch` spells it.
inline constexpr const char* processor_name = processor == Processor::x64     ? "x64"
                                              : processor == Processor::arm64 ? "arm64"
                                                                              : "other";

}  // namespace perigee::ffi
