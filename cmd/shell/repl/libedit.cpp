#include "cmd/shell/repl/libedit.h"

#include <dlfcn.h>

namespace perigee::shell {

std::optional<Libedit> Libedit::load() {
  // Debian has a version number of its own for the same interface.
  void* library = dlopen("libedit.so.2", RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) library = dlopen("libedit.so.0", RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) return std::nullopt;

  bool is_complete = true;
  const auto find = [&]<typename Pointer>(Pointer& function, const char* name) {
    function = reinterpret_cast<Pointer>(dlsym(library, name));
    is_complete = is_complete && function != nullptr;
  };
  Libedit functions{};
  find(functions.open, "el_init");
  find(functions.close, "el_end");
  find(functions.set, "el_set");
  find(functions.read_settings, "el_source");
  find(functions.read_line, "el_gets");
  find(functions.line, "el_line");
  find(functions.insert, "el_winsertstr");
  find(functions.resize, "el_resize");
  find(functions.open_history, "history_init");
  find(functions.close_history, "history_end");
  find(functions.history, "history");
  return is_complete ? std::optional(functions) : std::nullopt;
}

}  // namespace perigee::shell
