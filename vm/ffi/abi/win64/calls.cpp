#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <new>

#include "vm/ffi/abi/win64/ffi.h"
#include "vm/platform/executable_memory.h"
#include "vm/platform/pages.h"

// Both have unwind information, since an error in a callback is an exception that crosses them.
//
// perigee_call_words(function, words, count, result) calls with an even count of words, at least four. It pushes them
// one by one, which also touches the stack's guard page in time. The first four go into both kinds of register, as a
// variadic function wants them.
//
// perigee_enter_callback has its closure in r10. It puts the first four arguments into their shadow space, so that all
// lie in a row, and the same of the float registers into its frame.
asm(R"(
  .text
  .p2align 4
  .globl perigee_call_words
  .seh_proc perigee_call_words
perigee_call_words:
  push %rbp
  .seh_pushreg %rbp
  mov %rsp, %rbp
  .seh_setframe %rbp, 0
  .seh_endprologue
  mov %r9, 40(%rbp)
  mov %rcx, %rax
1:
  pushq -8(%rdx, %r8, 8)
  dec %r8
  jnz 1b
  mov (%rsp), %rcx
  mov 8(%rsp), %rdx
  mov 16(%rsp), %r8
  mov 24(%rsp), %r9
  movq %rcx, %xmm0
  movq %rdx, %xmm1
  movq %r8, %xmm2
  movq %r9, %xmm3
  call *%rax
  mov 40(%rbp), %rcx
  movups %xmm0, (%rcx)
  mov %rax, 16(%rcx)
  lea (%rbp), %rsp
  pop %rbp
  ret
  .seh_endproc

  .p2align 4
  .globl perigee_enter_callback
  .seh_proc perigee_enter_callback
perigee_enter_callback:
  sub $104, %rsp
  .seh_stackalloc 104
  .seh_endprologue
  mov %rcx, 112(%rsp)
  mov %rdx, 120(%rsp)
  mov %r8, 128(%rsp)
  mov %r9, 136(%rsp)
  movq %xmm0, 32(%rsp)
  movq %xmm1, 40(%rsp)
  movq %xmm2, 48(%rsp)
  movq %xmm3, 56(%rsp)
  mov %r10, %rcx
  lea 112(%rsp), %rdx
  lea 32(%rsp), %r8
  lea 64(%rsp), %r9
  call perigee_serve_callback
  movups 64(%rsp), %xmm0
  mov 80(%rsp), %rax
  add $104, %rsp
  ret
  .seh_endproc
)");

namespace {

constexpr std::size_t register_arguments = 4;

struct ResultRegisters {
  std::array<std::byte, 16> vector;
  ffi_arg word;
};

ffi_arg word_of(const ffi_type& type, const void* value) {
  ffi_arg word = 0;
  std::memcpy(&word, value, type.size);
  const auto unused_bits = static_cast<int>(sizeof word - type.size) * 8;
  return type.is_signed ? static_cast<std::int64_t>(word << unused_bits) >> unused_bits : word;
}

}  // namespace

extern "C" void perigee_call_words(void (*function)(), const ffi_arg* words, std::size_t count,
                                   ResultRegisters* result);
extern "C" void perigee_enter_callback();

extern "C" [[gnu::used]] void perigee_serve_callback(const ffi_closure& closure, ffi_arg* words, ffi_arg* floats,
                                                     ResultRegisters& result) {
  const ffi_cif& cif = *closure.cif;
  const bool has_result_address = cif.rtype->type == FFI_TYPE_STRUCT;
  auto** arguments = static_cast<void**>(__builtin_alloca(cif.nargs * sizeof(void*)));
  for (std::size_t index = 0, position = has_result_address ? 1 : 0; index < cif.nargs; ++index, ++position) {
    const bool is_in_float_register = position < register_arguments && cif.arg_types[index]->type == FFI_TYPE_FLOATING;
    arguments[index] = (is_in_float_register ? floats : words) + position;
  }
  result.word = words[0];
  void* place = has_result_address                     ? reinterpret_cast<void*>(words[0])
                : cif.rtype->type == FFI_TYPE_FLOATING ? static_cast<void*>(result.vector.data())
                                                       : &result.word;
  closure.handler(closure.cif, place, arguments, closure.data);
}

// NOLINTBEGIN(readability-identifier-naming)

ffi_status ffi_prep_cif(ffi_cif* cif, ffi_abi /*abi*/, unsigned count, ffi_type* result, ffi_type** arguments) {
  *cif = {count, arguments, result};
  const auto fits = [](const ffi_type* type) { return type->size <= sizeof(ffi_arg); };
  return std::all_of(arguments, arguments + count, fits) ? FFI_OK : FFI_BAD_TYPEDEF;
}

ffi_status ffi_prep_cif_var(ffi_cif* cif, ffi_abi abi, unsigned /*fixed_count*/, unsigned count, ffi_type* result,
                            ffi_type** arguments) {
  return ffi_prep_cif(cif, abi, count, result, arguments);
}

void ffi_call(ffi_cif* cif, void (*function)(), void* result, void** arguments) {
  const std::size_t first = cif->rtype->type == FFI_TYPE_STRUCT ? 1 : 0;
  const std::size_t count = std::max((first + cif->nargs + 1) / 2 * 2, register_arguments);
  auto* words = static_cast<ffi_arg*>(__builtin_alloca(count * sizeof(ffi_arg)));
  std::fill_n(words, count, 0);
  if (first != 0) words[0] = reinterpret_cast<ffi_arg>(result);
  for (std::size_t index = 0; index < cif->nargs; ++index)
    words[first + index] = word_of(*cif->arg_types[index], arguments[index]);
  ResultRegisters registers;
  perigee_call_words(function, words, count, &registers);
  if (cif->rtype->type == FFI_TYPE_FLOATING) std::memcpy(result, registers.vector.data(), cif->rtype->size);
  if (cif->rtype->type == FFI_TYPE_INTEGER) *static_cast<ffi_arg*>(result) = word_of(*cif->rtype, &registers.word);
}

// Each has a page of its own, which is never writable while another callback may be running.
void* ffi_closure_alloc(std::size_t /*size*/, void** code) {
  namespace platform = perigee::platform;
  std::unique_ptr<ffi_closure> closure(new (std::nothrow) ffi_closure{});
  std::uint8_t* page = closure != nullptr ? platform::map_code_pages(platform::system_page_size()) : nullptr;
  if (page == nullptr) return nullptr;
  std::uint8_t* end = page;
  const auto add = [&](auto value) { end = std::copy_n(reinterpret_cast<std::uint8_t*>(&value), sizeof value, end); };
  add(std::uint16_t{0xba49});  // mov r10, closure
  add(reinterpret_cast<std::uintptr_t>(closure.get()));
  add(std::uint16_t{0xb848});  // mov rax, entry
  add(&perigee_enter_callback);
  add(std::uint16_t{0xe0ff});  // jmp rax
  if (!platform::make_executable({page, end})) {
    platform::unmap_pages(page, platform::system_page_size());
    return nullptr;
  }
  platform::publish_code({page, end});
  *code = closure->code = page;
  return closure.release();
}

void ffi_closure_free(void* closure) {
  const std::unique_ptr<ffi_closure> owned(static_cast<ffi_closure*>(closure));
  perigee::platform::unmap_pages(owned->code, perigee::platform::system_page_size());
}

ffi_status ffi_prep_closure_loc(ffi_closure* closure, ffi_cif* cif, ffi_handler handler, void* data, void* code) {
  *closure = {cif, handler, data, code};
  return FFI_OK;
}

// NOLINTEND(readability-identifier-naming)
