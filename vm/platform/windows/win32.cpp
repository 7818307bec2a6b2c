#include "vm/platform/windows/win32.h"

#include <fcntl.h>
#include <io.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>

#include "vm/platform/paths.h"
#include "vm/platform/system/failure.h"

// RtlGenRandom, by the name under which it is exported.
extern "C" BOOLEAN NTAPI SystemFunction036(void* bytes, ULONG size);  // NOLINT(readability-identifier-naming)

namespace perigee::platform {
namespace {

int errno_for(DWORD error) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_INVALID_NAME:
    case ERROR_BAD_PATHNAME:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_DELETE_PENDING: return ENOENT;
    case ERROR_ACCESS_DENIED:
    case ERROR_SHARING_VIOLATION:
    case ERROR_USER_MAPPED_FILE: return EACCES;
    case ERROR_PRIVILEGE_NOT_HELD: return EPERM;
    case ERROR_WRITE_PROTECT: return EROFS;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS: return EEXIST;
    case ERROR_DIR_NOT_EMPTY: return ENOTEMPTY;
    case ERROR_DIRECTORY: return ENOTDIR;
    case ERROR_NOT_SAME_DEVICE: return EXDEV;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL: return ENOSPC;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
    case ERROR_COMMITMENT_LIMIT: return ENOMEM;
    case ERROR_TOO_MANY_OPEN_FILES: return EMFILE;
    case ERROR_INVALID_HANDLE: return EBADF;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA: return EPIPE;
    case ERROR_OPERATION_ABORTED: return EINTR;
    case ERROR_LOCK_VIOLATION: return EWOULDBLOCK;
    case ERROR_FILENAME_EXCED_RANGE: return ENAMETOOLONG;
    case ERROR_CANT_RESOLVE_FILENAME: return ELOOP;
    case ERROR_BAD_EXE_FORMAT:
    case ERROR_EXE_MACHINE_TYPE_MISMATCH: return ENOEXEC;
    case ERROR_NOT_SUPPORTED:
    case ERROR_CALL_NOT_IMPLEMENTED: return ENOSYS;
    case ERROR_INVALID_PARAMETER:
    case ERROR_NOT_A_REPARSE_POINT: return EINVAL;
    default: return EIO;
  }
}

}  // namespace

bool note_error() {
  errno = errno_for(GetLastError());
  return false;
}

void fail_as_system_says(std::string_view subject) {
  note_error();
  fail(subject);
}

OwnedHandle owned(HANDLE handle) {
  if (handle != nullptr && handle != INVALID_HANDLE_VALUE) return OwnedHandle(handle);
  note_error();
  return nullptr;
}

HANDLE handle_of(int descriptor) {
  return descriptor >= 0 ? reinterpret_cast<HANDLE>(_get_osfhandle(descriptor)) : INVALID_HANDLE_VALUE;
}

int descriptor_of(OwnedHandle handle, int flags) {
  if (handle == nullptr) return -1;
  HANDLE given = handle.release();
  const int descriptor = _open_osfhandle(reinterpret_cast<std::intptr_t>(given), flags | _O_BINARY | _O_NOINHERIT);
  if (descriptor < 0) CloseHandle(given);
  return descriptor;
}

int private_duplicate(int descriptor) {
  HANDLE original = handle_of(descriptor);
  errno = EBADF;
  if (original == INVALID_HANDLE_VALUE) return -1;
  HANDLE copy = nullptr;
  DuplicateHandle(GetCurrentProcess(), original, GetCurrentProcess(), &copy, 0, FALSE, DUPLICATE_SAME_ACCESS);
  return descriptor_of(owned(copy));
}

OwnedHandle open_handle(std::string_view path, DWORD access, DWORD disposition, DWORD flags) {
  constexpr DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  const std::wstring name = widen(path);
  OwnedHandle file = owned(CreateFileW(name.c_str(), access, sharing, nullptr, disposition, flags, nullptr));
  if (file == nullptr && errno == EACCES) {
    const DWORD attributes = GetFileAttributesW(name.c_str());
    if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0) errno = EISDIR;
  }
  return file;
}

bool is_console(HANDLE handle) {
  DWORD mode = 0;
  return GetConsoleMode(handle, &mode) != 0;
}

std::wstring widen(std::string_view text, UINT code_page) {
  std::wstring wide(text.size(), L'\0');
  const auto size = static_cast<int>(text.size());
  if (size != 0) wide.resize(MultiByteToWideChar(code_page, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string narrow(std::wstring_view text, UINT code_page) {
  std::string bytes(text.size() * 4, '\0');
  const auto size = static_cast<int>(text.size());
  if (size != 0)
    bytes.resize(WideCharToMultiByte(code_page, 0, text.data(), size, bytes.data(), size * 4, nullptr, nullptr));
  return bytes;
}

std::string narrow_path(std::wstring_view path) {
  if (path.starts_with(LR"(\\?\UNC\)")) return "/" + with_slashes(narrow(path.substr(7)));
  if (path.starts_with(LR"(\\?\)") || path.starts_with(LR"(\??\)")) path.remove_prefix(4);
  return with_slashes(narrow(path));
}

std::wstring full_path(std::string_view path) {
  const std::wstring name = widen(path);
  return fetch_text([&](wchar_t* room, DWORD size) { return GetFullPathNameW(name.c_str(), size, room, nullptr); });
}

std::string temporary_folder() {
  return narrow(fetch_text([](wchar_t* room, DWORD size) { return GetTempPathW(size, room); }));
}

std::string random_digits() {
  std::array<unsigned, 2> bits{};
  SystemFunction036(bits.data(), sizeof bits);
  std::array<char, 17> digits{};
  std::snprintf(digits.data(), digits.size(), "%08x%08x", bits[0], bits[1]);
  return digits.data();
}

}  // namespace perigee::platform
