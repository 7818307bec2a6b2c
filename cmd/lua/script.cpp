#include "cmd/lua/script.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <string>

#include "cmd/shell/bundles/embedded.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"
#include "vm/stdlib/package/search_paths.h"

namespace perigee::shell::lua {
namespace {

bool has_earlier_effects(const Options& options) {
  return !options.actions.empty() || options.shows_version ||
         (!options.ignores_environment && find_setting(requested_dialect(options), "LUA_INIT"));
}

// The start of a regular file, or nothing: looking into a pipe would take its bytes away.
std::string peek(const char* path) {
  constexpr std::size_t room_for_shebang_and_header = 4096;
  struct stat status{};
  if ((path != nullptr ? stat(path, &status) : fstat(STDIN_FILENO, &status)) != 0 || !S_ISREG(status.st_mode))
    return {};
  std::string bytes(room_for_shebang_and_header, '\0');
  const int descriptor = path != nullptr ? open(path, O_RDONLY) : STDIN_FILENO;
  const ssize_t size = pread(descriptor, bytes.data(), bytes.size(), lseek(descriptor, 0, SEEK_CUR));
  if (path != nullptr && descriptor >= 0) close(descriptor);
  bytes.resize(std::max<ssize_t>(size, 0));
  return decode_source_file(bytes);
}

}  // namespace

Script inspect_script(const Options& options) {
  Script script{&requested_dialect(options), std::nullopt};
  const bool has_script =
      options.is_bundled || options.script != 0 || (options.falls_back_on_input() && isatty(STDIN_FILENO) == 0);
  if (!has_script || options.dialect != nullptr) return script;

  if (options.is_bundled) {
    script.file = read_embedded_bundle(script.carried);
  } else if (!has_earlier_effects(options)) {
    script.file = read_source_file(options.script_path(), options.memory_limit);
  }
  const Dialect* of_chunk =
      script.file ? dialect_of_chunk(script.file->bytes) : dialect_of_chunk(peek(options.script_path()));
  if (of_chunk != nullptr) script.dialect = of_chunk;
  return script;
}

}  // namespace perigee::shell::lua
