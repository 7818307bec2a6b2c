// What the sources for Windows share: handles, errors, and text in UTF-16.
//
// Narrow text is in the process's code page, as it is for the C library. The commands' manifest makes that UTF-8.
#pragma once

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

struct CloseOwnedHandle {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using OwnedHandle = std::unique_ptr<void, CloseOwnedHandle>;

// Sets errno from the last error of the system, and gives false.
bool note_error();
// Throws SystemError for it.
[[noreturn]] void fail_as_system_says(std::string_view subject);
// Null, with errno set, for both of the values by which the system says that there is no handle.
OwnedHandle owned(HANDLE handle);

HANDLE handle_of(int descriptor);
// A binary descriptor that takes the handle over. -1, with errno set, on failure.
int descriptor_of(OwnedHandle handle, int flags = 0);
// No child inherits it. -1, with errno set, on failure.
int private_duplicate(int descriptor);

// Others may do to the file whatever they like meanwhile.
OwnedHandle open_handle(std::string_view path, DWORD access, DWORD disposition = OPEN_EXISTING, DWORD flags = 0);

bool is_console(HANDLE handle);

std::wstring widen(std::string_view text, UINT code_page = CP_ACP);
std::string narrow(std::wstring_view text, UINT code_page = CP_ACP);
// With '/', and without the prefix by which the system marks a path that it need not parse.
std::string narrow_path(std::wstring_view path);

// For the many functions that fill a buffer, or else give the size that it needs. Empty, with errno set, on failure.
template <typename Fill>
std::wstring fetch_text(Fill fill) {
  for (std::wstring text(MAX_PATH, L'\0');;) {
    const DWORD size = fill(text.data(), static_cast<DWORD>(text.size()));
    if (size == 0) note_error();
    if (size < text.size()) return text.substr(0, size);
    text.resize(std::size_t{size} * 2);
  }
}

// From the root, with backslashes.
std::wstring full_path(std::string_view path);
// With a final backslash.
std::string temporary_folder();
// For a name that no other file has.
std::string random_digits();

}  // namespace perigee::platform
