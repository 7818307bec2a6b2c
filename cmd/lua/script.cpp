#include "cmd/lua/script.h"

#include <string>

#include "cmd/shell/bundles/embedded.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"
#include "vm/platform/c_runtime.h"
#include "vm/stdlib/package/search_paths.h"

namespace perigee::shell::lua {
namespace {

bool has_earlier_effects(const Options& options) {
  return !options.actions.empty() || options.shows_version ||
         (!options.ignores_environment && find_setting(requested_dialect(options), "LUA_INIT"));
}

std::string peek(const char* path) {
  constexpr std::size_t room_for_shebang_and_header = 4096;
  std::string bytes = platform::peek_at_file(path, room_for_shebang_and_header);
  return decode_source_file(bytes);
}

}  // namespace

Script inspect_script(const Options& options) {
  Script script{&requested_dialect(options), std::nullopt};
  const bool has_script =
      options.is_bundled || options.script != 0 || (options.falls_back_on_input() && !platform::is_terminal(stdin));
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
