#include "vm/platform/own_file.h"

#include <fcntl.h>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

int open_own_file() { return descriptor_of(open_handle(path_of_own_file(), GENERIC_READ), _O_RDONLY); }

std::string path_of_own_file() {
  return narrow_path(fetch_text([](wchar_t* room, DWORD size) { return GetModuleFileNameW(nullptr, room, size); }));
}

// The system does not start a program whose file is cut short.
bool is_in_own_file(const char* /*address*/) { return true; }

}  // namespace perigee::platform
