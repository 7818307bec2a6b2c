#include "vm/ffi/abi/signature.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "vm/ffi/abi/classification.h"
#include "vm/ffi/types/processor.h"
#include "vm/ffi/types/rejection.h"
#include "vm/ffi/types/scalars.h"
#include "vm/ffi/types/type_names.h"
#include "vm/platform/conventions.h"

namespace perigee::ffi {
namespace {

// Null for the other types.
ffi_type* describe_scalar(const CType& type) {
  if (platform::is_windows && type.size > 8) return nullptr;
  if (type.is(Kind::floating))
    return type.size == 4 ? &ffi_type_float : type.size == 8 ? &ffi_type_double : &ffi_type_longdouble;
  if (!type.is_integral() && !type.is(Kind::pointer) && !type.is(Kind::reference)) return nullptr;
  switch (type.size) {
    case 1: return type.is_unsigned ? &ffi_type_uint8 : &ffi_type_sint8;
    case 2: return type.is_unsigned ? &ffi_type_uint16 : &ffi_type_sint16;
    case 4: return type.is_unsigned ? &ffi_type_uint32 : &ffi_type_sint32;
    case 8: return &ffi_type_uint64;
    default: return nullptr;
  }
}

ffi_type* describe_register(Register held) {
  switch (held) {
    case Register::integer: return &ffi_type_uint64;
    case Register::single: return &ffi_type_float;
    case Register::double_: return &ffi_type_double;
    default: return &ffi_type_longdouble;
  }
}

// Whatever has the size of an integer is passed as one. A vector of 16 bytes is returned in a register, though.
Passing classify_for_windows(const CType& type) {
  if (type.alignment > Signature::slot_alignment) return {};
  if (type.size > 8 || !std::has_single_bit(type.size)) return {.way = Passing::Way::memory};
  return {.way = Passing::Way::registers, .count = 1, .registers = {Register::integer}};
}

Passing classify(const CType& type) {
  Passing passing;
  if (type.has_size() && !type.is_variable() && !type.is_integral()) {
    if (processor == Processor::x64)
      passing = platform::is_windows ? classify_for_windows(type) : classify_for_x64(type);
    if (processor == Processor::arm64) passing = classify_for_arm64(type);
  }
  if (passing.way == Passing::Way::unsupported) reject({"cannot pass or return '", name_of(type), "' by value"});
  return passing;
}

class SignatureBuilder {
 public:
  explicit SignatureBuilder(Arena& arena)
      : arena_(arena), types_(arena.memory()), pieces_(arena.memory()), indirect_(arena.memory()) {}

  const Signature& build(const CType& function, std::span<const CType* const> arguments) {
    ffi_type* result = describe_result(*function.target);
    const std::span<std::uint32_t> slots = arena_.make_array<std::uint32_t>(arguments.size());
    std::size_t fixed_count = 0;
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      slots[index] = add_argument(*arguments[index]);
      if (index < function.parameters.size()) fixed_count = types_.size();
    }

    auto& signature = *arena_.make<Signature>();
    signature.result_type = function.target;
    signature.slots = slots;
    signature.pieces = arena_.copy<std::uint32_t>(pieces_);
    signature.indirect_arguments = arena_.copy<IndirectArgument>(indirect_);
    signature.frame_size = frame_size_;
    ffi_type** types = arena_.copy<ffi_type*>(types_).data();
    const auto count = static_cast<unsigned>(types_.size());
    const ffi_status status = function.is_variadic
                                  ? ffi_prep_cif_var(&signature.cif, FFI_DEFAULT_ABI,
                                                     static_cast<unsigned>(fixed_count), count, result, types)
                                  : ffi_prep_cif(&signature.cif, FFI_DEFAULT_ABI, count, result, types);
    if (status != FFI_OK) reject({"libffi cannot call '", name_of(function), "'"});
    return signature;
  }

 private:
  static constexpr int integer_registers = processor == Processor::x64 ? 6 : 8;
  static constexpr int float_registers = 8;

  std::uint32_t add_slot(std::uint32_t size) {
    const std::uint64_t end = frame_size_ + round_up(std::max(size, 1U), Signature::slot_alignment);
    if (end > Signature::largest_frame)
      reject({"the arguments and the result are too large (limit is ", Signature::largest_frame, " bytes)"});
    return std::exchange(frame_size_, static_cast<std::uint32_t>(end));
  }

  void add_piece(ffi_type* type, std::uint32_t offset) {
    types_.push_back(type);
    pieces_.push_back(offset);
  }

  // libffi works out the layout only of a struct whose size is 0.
  ffi_type* describe_struct(std::size_t size, std::uint32_t alignment, std::span<ffi_type* const> elements) {
    const std::span<ffi_type*> list = arena_.make_array<ffi_type*>(elements.size() + 1);
    std::ranges::copy(elements, list.begin());
    auto* type = arena_.make<ffi_type>();
    type->size = size;
    type->alignment = static_cast<unsigned short>(alignment);
    type->type = FFI_TYPE_STRUCT;
    type->elements = list.data();
    return type;
  }

  ffi_type* describe_registers(const Passing& passing) {
    std::array<ffi_type*, 4> elements = {};
    std::size_t size = 0;
    for (std::size_t index = 0; index < passing.count; ++index) {
      elements[index] = describe_register(passing.registers[index]);
      size += elements[index]->size;
    }
    return describe_struct(size, passing.stack_alignment, std::span(elements).first(passing.count));
  }

  // However small the struct is, a huge element keeps it out of the registers.
  ffi_type* describe_memory(const CType& type, const Passing& passing) {
    const std::array integers = {&ffi_type_uint64};
    const std::array huge = {describe_struct(1024, 8, integers)};
    return describe_struct(type.size, passing.stack_alignment, huge);
  }

  ffi_type* describe_result(const CType& type) {
    ffi_type* scalar = type.is(Kind::void_) ? &ffi_type_void : describe_scalar(type);
    const Passing passing = scalar == nullptr ? classify(type) : Passing();
    add_slot(scalar == nullptr ? type.size : 0);
    if (scalar != nullptr) return scalar;
    if (platform::is_windows && type.is(Kind::vector) && type.size == 16) return &ffi_type_longdouble;
    if (platform::is_windows && type.size == 0) return &ffi_type_void;
    if (passing.way == Passing::Way::memory) {
      if (processor == Processor::x64) ++used_integers_;  // for its address
      return describe_memory(type, passing);
    }
    if (passing.count == 0) return &ffi_type_void;
    return passing.count == 1 ? describe_register(passing.registers[0]) : describe_registers(passing);
  }

  std::uint32_t add_argument(const CType& type) {
    if (ffi_type* scalar = describe_scalar(type)) {
      if (!type.is(Kind::floating)) ++used_integers_;
      if (type.is(Kind::floating) && (type.size <= 8 || processor != Processor::x64)) ++used_floats_;
      add_piece(scalar, frame_size_);
      return add_slot(type.size);
    }
    const Passing passing = classify(type);
    const std::uint32_t slot = add_slot(type.size);
    if (platform::is_windows) {
      passing.way == Passing::Way::memory ? add_indirect(type, slot) : add_piece(&ffi_type_uint64, slot);
    } else if (passing.way == Passing::Way::memory) {
      processor == Processor::x64 ? add_piece(describe_memory(type, passing), slot) : add_indirect(type, slot);
    } else if (passing.count != 0) {
      processor == Processor::x64 ? add_for_x64(type, passing, slot) : add_for_arm64(passing, slot);
    }
    return slot;
  }

  // Given the whole struct, libffi 3.4.4 overwrites the first float argument when one ends in the last integer
  // register.
  void add_for_x64(const CType& type, const Passing& passing, std::uint32_t slot) {
    const auto registers = std::span(passing.registers).first(passing.count);
    const auto integers = static_cast<int>(std::ranges::count(registers, Register::integer));
    const int floats = passing.count - integers;
    const bool fits = (integers == 0 || used_integers_ + integers <= integer_registers) &&
                      (floats == 0 || used_floats_ + floats <= float_registers);
    if (!fits || registers[0] == Register::wide) return add_piece(describe_memory(type, passing), slot);
    used_integers_ += integers;
    used_floats_ += floats;
    for (std::uint32_t index = 0; index < passing.count; ++index)
      add_piece(describe_register(registers[index]), slot + index * 8);
  }

  // Left to make the copy, libffi 3.4.4 puts it on top of the arguments that are on the stack.
  void add_indirect(const CType& type, std::uint32_t slot) {
    ++used_integers_;
    const std::uint32_t pointer = add_slot(sizeof(void*));
    add_piece(&ffi_type_pointer, pointer);
    indirect_.push_back({pointer, slot, type.size});
  }

  // A pair that is aligned to 16 bytes starts in an even register, which libffi does not know.
  void add_for_arm64(const Passing& passing, std::uint32_t slot) {
    if (passing.registers[0] == Register::integer) {
      const bool is_aligned_pair = passing.count == 2 && passing.stack_alignment == 16;
      if (is_aligned_pair && used_integers_ % 2 != 0 && used_integers_ < integer_registers) {
        add_piece(&ffi_type_uint64, slot);
        ++used_integers_;
      }
      used_integers_ += passing.count;
    }
    add_piece(describe_registers(passing), slot);
  }

  Arena& arena_;
  Buffer<ffi_type*> types_;
  Buffer<std::uint32_t> pieces_;
  Buffer<IndirectArgument> indirect_;
  std::uint32_t frame_size_ = 0;
  int used_integers_ = 0;
  int used_floats_ = 0;
};

}  // namespace

void Signature::call(void* function, std::byte* frame, void** pointers) const {
  for (std::size_t index = 0; index < pieces.size(); ++index) pointers[index] = frame + pieces[index];
  for (const IndirectArgument& each : indirect_arguments) store(frame + each.pointer, frame + each.value);
  ffi_call(&cif, reinterpret_cast<void (*)()>(function), frame, pointers);
}

void Signature::receive_arguments(void** pointers, std::byte* frame) const {
  for (std::size_t index = 0; index < pieces.size(); ++index)
    std::memcpy(frame + pieces[index], pointers[index], cif.arg_types[index]->size);
  for (const IndirectArgument& each : indirect_arguments)
    std::memcpy(frame + each.value, load<void*>(frame + each.pointer), each.size);
}

void Signature::return_result(const std::byte* frame, void* result) const {
  if (cif.rtype == &ffi_type_void) return;
  // libffi takes a narrow integer as a whole register.
  if (result_type->is_integral() || result_type->is(Kind::pointer))
    return store(result, static_cast<ffi_arg>(load_number(*result_type, frame).bits));
  std::memcpy(result, frame, cif.rtype->size);
}

const Signature& make_signature(Arena& arena, const CType& function, std::span<const CType* const> arguments) {
  return SignatureBuilder(arena).build(function, arguments);
}

}  // namespace perigee::ffi
