// A function type as libffi has to hear of it, for calls and for callbacks.
//
// The values of a call lie in one *frame*: first the result, and then each argument, each in a slot that is aligned and
// padded to 16 bytes. An argument of libffi's is a *piece* of a slot, since a struct that goes into registers is given
// to it one register at a time.
#pragma once

#include <ffi.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "compiler/support/arena.h"
#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

// An argument that is passed as the address of a copy. Both are in the frame, at these offsets.
struct IndirectArgument {
  std::uint32_t pointer;
  std::uint32_t value;
  std::uint32_t size;
};

struct Signature {
  static constexpr std::size_t slot_alignment = 16;
  // The arguments are copied to the native stack.
  static constexpr std::size_t largest_frame = std::size_t{64} * 1024;

  // Calls the function with the arguments in the frame, and leaves its result there. `pointers` has room for one for
  // each piece.
  void call(void* function, std::byte* frame, void** pointers) const;

  // For a callback: these copy from libffi into a frame, and back.
  void receive_arguments(void** pointers, std::byte* frame) const;
  void return_result(const std::byte* frame, void* result) const;

  mutable ffi_cif cif = {};  // libffi only reads it, but takes no const
  const CType* result_type = nullptr;
  std::span<std::uint32_t> slots = {};   // for each argument, its offset in the frame
  std::span<std::uint32_t> pieces = {};  // likewise
  std::span<IndirectArgument> indirect_arguments = {};
  std::uint32_t frame_size = 0;
};

// `arguments` are the function's parameters, and then the promoted types of any further arguments. Throws
// Rejection for a type that cannot be passed.
const Signature& make_signature(Arena& arena, const CType& function, std::span<const CType* const> arguments);

}  // namespace perigee::ffi
