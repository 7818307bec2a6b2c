#include "vm/modules/script_folder.h"

#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {

void search_script_folder(Thread& thread) {
  State& state = thread.state;
  const std::string_view folder = state.attachment<CarriedFiles>().script_folder;
  if (folder.empty()) return;
  if (folder.find_first_of(";?") != std::string_view::npos) {
    raise(state, join_pieces(state, {"cannot put '", folder, "' on package.path, where ';' and '?' have a meaning"}));
  }
  Table* package = get_named(state, get_named(state, state.registry, loaded_key).as_table(), "package").as_table();
  const std::string_view rest = get_named(state, package, "path").as_string()->view();
  set_named(state, package, "path", join_pieces(state, {folder, "/?.lua;", folder, "/?/init.lua;", rest}));
}

}  // namespace perigee::modules
