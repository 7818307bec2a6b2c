// Calls and callbacks in the convention of 64-bit Windows, under the names that libffi has for them. Neither Debian nor
// conda-forge has a libffi that MinGW can link statically.
//
// The convention gives each argument one word. So this takes only arguments of up to 8 bytes: a signature passes the
// others by address. A result that is a struct goes to memory, and one of type `longdouble` is a vector in xmm0.
#pragma once

#include <cstddef>
#include <cstdint>

// NOLINTBEGIN(readability-identifier-naming)

enum : unsigned short { FFI_TYPE_VOID, FFI_TYPE_INTEGER, FFI_TYPE_FLOATING, FFI_TYPE_STRUCT };
enum ffi_abi { FFI_DEFAULT_ABI };
enum ffi_status { FFI_OK, FFI_BAD_TYPEDEF };

using ffi_arg = std::uint64_t;

struct ffi_type {
  std::size_t size = 0;
  unsigned short alignment = 0;
  unsigned short type = FFI_TYPE_VOID;
  ffi_type** elements = nullptr;
  bool is_signed = false;
};

inline ffi_type ffi_type_void{1, 1, FFI_TYPE_VOID};
inline ffi_type ffi_type_uint8{1, 1, FFI_TYPE_INTEGER};
inline ffi_type ffi_type_uint16{2, 2, FFI_TYPE_INTEGER};
inline ffi_type ffi_type_uint32{4, 4, FFI_TYPE_INTEGER};
inline ffi_type ffi_type_uint64{8, 8, FFI_TYPE_INTEGER};
inline ffi_type ffi_type_sint8{1, 1, FFI_TYPE_INTEGER, nullptr, true};
inline ffi_type ffi_type_sint16{2, 2, FFI_TYPE_INTEGER, nullptr, true};
inline ffi_type ffi_type_sint32{4, 4, FFI_TYPE_INTEGER, nullptr, true};
inline ffi_type ffi_type_pointer{8, 8, FFI_TYPE_INTEGER};
inline ffi_type ffi_type_float{4, 4, FFI_TYPE_FLOATING};
inline ffi_type ffi_type_double{8, 8, FFI_TYPE_FLOATING};
inline ffi_type ffi_type_longdouble{16, 16, FFI_TYPE_FLOATING};

struct ffi_cif {
  unsigned nargs;
  ffi_type** arg_types;
  ffi_type* rtype;
};

using ffi_handler = void (*)(ffi_cif* cif, void* result, void** arguments, void* data);

struct ffi_closure {
  ffi_cif* cif;
  ffi_handler handler;
  void* data;
  void* code;
};

ffi_status ffi_prep_cif(ffi_cif* cif, ffi_abi abi, unsigned count, ffi_type* result, ffi_type** arguments);
ffi_status ffi_prep_cif_var(ffi_cif* cif, ffi_abi abi, unsigned fixed_count, unsigned count, ffi_type* result,
                            ffi_type** arguments);
void ffi_call(ffi_cif* cif, void (*function)(), void* result, void** arguments);

// Null if there is no executable memory.
void* ffi_closure_alloc(std::size_t size, void** code);
void ffi_closure_free(void* closure);
ffi_status ffi_prep_closure_loc(ffi_closure* closure, ffi_cif* cif, ffi_handler handler, void* data, void* code);

// NOLINTEND(readability-identifier-naming)
