// The helpers for the FFI. What helpers.h says holds for these too.
#pragma once

#include "vm/ffi/data/context.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/code/scratch.h"

namespace perigee::jit::helpers {

// Filled with zeros.
Userdata* new_cdata(State& state, ffi::Context* context, const ffi::CType* type, Word size) noexcept;

// The text followed by a zero byte.
const char* c_text(State& state, String* string) noexcept;
// These give a string. The second stops at a zero byte.
Word string_of_bytes(State& state, const char* start, std::size_t length) noexcept;
Word string_of_c_text(State& state, const char* start, std::size_t longest) noexcept;

void copy_bytes(State& state, void* to, const void* from, std::size_t length) noexcept;
void fill_bytes(State& state, void* start, std::size_t length, Word byte) noexcept;

// Where a C function's arguments wait, in the form of ffi::plain_call. Only an exit has another use for these words.
inline std::uint64_t* c_arguments(State& state) { return &state.scratch.locations[scratch::word_registers]; }
// The state has no callbacks, so the function cannot run its Lua code.
Word call_c_for_word(State& state, ffi::Context* context, void* function) noexcept;
double call_c_for_float(State& state, ffi::Context* context, void* function) noexcept;

}  // namespace perigee::jit::helpers
