#include <array>

#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/library_dialect.h"

namespace perigee {

void open_libraries(Thread& thread) {
  static constexpr auto common = std::to_array<LibraryFunction>({
      {"_G", open_base},
      {"package", open_package},
      {"coroutine", open_coroutine},
      {"table", open_table},
      {"io", open_io},
      {"os", open_os},
      {"string", open_string},
      {"math", open_math},
      {"utf8", open_utf8},
      {"debug", open_debug},
  });
  const auto open = [&](const LibraryFunction& library) {
    const Rooted opener(thread.state, new_native_function(thread.state, library.builtin));
    require_module(thread, library.name, opener.value, true);
    thread.pop();
  };
  for (const LibraryFunction& library : common) open(library);
  if (library_dialect(thread.state).has_bit32) open({"bit32", open_bit32});
}

}  // namespace perigee
