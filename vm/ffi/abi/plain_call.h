// Calls of functions that take a few numbers and pointers, without libffi.
//
// Each convention here gives integers and floats their registers independently of each other, and lets a caller pass
// more than the callee takes. So one C++ call serves all such signatures. It is variadic, as the callee may be.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "vm/ffi/types/processor.h"
#include "vm/platform/conventions.h"

namespace perigee::ffi::plain_call {

// On Windows, an argument's register depends on its position.
inline constexpr bool is_possible = !platform::is_windows && processor != Processor::other;

// The arguments are an array of the words, each extended to 64 bits, and then the floats. A `float` is in the low half.
inline constexpr std::size_t most_words = 8;
inline constexpr std::size_t most_floats = 8;
inline constexpr std::size_t first_float = most_words;
inline constexpr std::size_t argument_count = 16;

// `Result` is std::uint64_t or double. The bits beyond the true result's size are arbitrary.
template <typename Result>
Result call(void* function, const std::uint64_t* in) {
  const auto real = [in](std::size_t index) { return std::bit_cast<double>(in[first_float + index]); };
  return reinterpret_cast<Result (*)(std::uint64_t, ...)>(function)(in[0], in[1], in[2], in[3], in[4], in[5], in[6],
                                                                    in[7], real(0), real(1), real(2), real(3), real(4),
                                                                    real(5), real(6), real(7));
}

}  // namespace perigee::ffi::plain_call
