// Leaving several native frames at once. A C++ throw takes microseconds, which a program that fails often can feel.
//
// A jump runs no destructor, so whoever offers one says what the frames in between may own.
#pragma once

#include <array>
#include <csetjmp>

// GCC's own jump stores three words, and leaves the registers to the function's prologue. The prologue saves them only
// if the function can return after a jump has arrived: one that could only throw would lose its callers' registers.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define PERIGEE_HAS_LIGHT_JUMPS
// Gives 0, and later something else when a jump arrives.
#define PERIGEE_SET_JUMP(target) __builtin_setjmp((target).words.data())
#else
#define PERIGEE_SET_JUMP(target) _setjmp((target).words)
#endif

namespace perigee {

struct JumpBuffer {
#ifdef PERIGEE_HAS_LIGHT_JUMPS
  std::array<void*, 5> words;
#else
  std::jmp_buf words;
#endif
};

[[noreturn]] void long_jump(JumpBuffer& target);

}  // namespace perigee
