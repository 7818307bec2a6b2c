#include "vm/platform/libraries.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "vm/platform/memory_files.h"
#include "vm/platform/windows/library_files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

// Stands for default_libraries. No module has this address.
constexpr char default_mark = 0;

// As the system words it, with its line end, which is what stock Lua shows.
std::string last_error_text() {
  const DWORD error = GetLastError();
  std::array<wchar_t, 512> text{};
  const DWORD size = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr, error, 0,
                                    text.data(), text.size(), nullptr);
  return size != 0 ? narrow({text.data(), size}) : "system error " + std::to_string(error) + "\n";
}

// The last two are slow to load, and most programs never ask for them.
FARPROC find_default_symbol(const char* name) {
  if (FARPROC found = GetProcAddress(GetModuleHandleW(nullptr), name)) return found;
  for (const wchar_t* library : {L"msvcrt.dll", L"kernel32.dll", L"user32.dll", L"gdi32.dll"}) {
    HMODULE module = GetModuleHandleW(library);
    if (module == nullptr) module = LoadLibraryExW(library, nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
    if (FARPROC found = module != nullptr ? GetProcAddress(module, name) : nullptr) return found;
  }
  return nullptr;
}

// The name depends on the bytes, so a file of the right size is another process's copy, unless it has been damaged.
bool has_contents(const std::string& path, std::string_view bytes) {
  const OwnedHandle file = open_handle(path, GENERIC_READ);
  std::string found(bytes.size() + 1, '\0');
  DWORD size = 0;
  return file != nullptr && ReadFile(file.get(), found.data(), static_cast<DWORD>(found.size()), &size, nullptr) != 0 &&
         std::string_view(found.data(), size) == bytes;
}

// Under another name first, so that no process loads half of it.
bool store_library(const std::string& path, std::string_view bytes) {
  const std::string draft = path + "." + random_digits();
  OwnedHandle file = open_handle(draft, GENERIC_WRITE, CREATE_NEW);
  if (file == nullptr) return false;
  DWORD size = 0;
  bool is_stored = WriteFile(file.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &size, nullptr) != 0;
  if (is_stored) file.reset();
  is_stored = is_stored && MoveFileExW(widen(draft).c_str(), widen(path).c_str(), MOVEFILE_REPLACE_EXISTING) != 0;
  if (is_stored) return true;
  note_error();
  const int error = errno;
  DeleteFileW(widen(draft).c_str());
  is_stored = has_contents(path, bytes);  // another process may have been quicker
  errno = error;
  return is_stored;
}

}  // namespace

void* open_library(const char* path, Binding /*binding*/, bool /*shares_symbols*/, std::string& failure) {
  std::wstring name = widen(path);
  std::ranges::replace(name, L'/', L'\\');
  // A damaged file would bring up a message box.
  DWORD earlier_mode = 0;
  SetThreadErrorMode(SEM_FAILCRITICALERRORS, &earlier_mode);
  HMODULE library = LoadLibraryW(name.c_str());
  if (library == nullptr) failure = last_error_text();
  SetThreadErrorMode(earlier_mode, nullptr);
  return library;
}

void close_library(void* library) { FreeLibrary(static_cast<HMODULE>(library)); }

void* default_libraries() { return const_cast<char*>(&default_mark); }

void* find_symbol(void* library, const char* name, std::string& failure) {
  FARPROC found =
      library == &default_mark ? find_default_symbol(name) : GetProcAddress(static_cast<HMODULE>(library), name);
  if (found == nullptr) failure = std::string(name) + ": " + last_error_text();
  return reinterpret_cast<void*>(found);
}

void* load_library_bytes(std::string_view name, std::string_view bytes, std::string& failure) {
  const std::string folder = temporary_folder() + "perigee-" + std::to_string(std::hash<std::string_view>()(bytes));
  const std::string path = folder + "\\" + std::string(name);
  CreateDirectoryW(widen(folder).c_str(), nullptr);
  if (has_contents(path, bytes) || store_library(path, bytes))
    return open_library(path.c_str(), Binding::at_once, false, failure);
  const char* reason = std::strerror(errno);
  failure = "cannot write " + path + ": " + reason;
  return nullptr;
}

void* load_library_image(std::string_view image, bool /*shares_symbols*/, std::string& failure) {
  return load_library_bytes("module.dll", image, failure);
}

}  // namespace perigee::platform
