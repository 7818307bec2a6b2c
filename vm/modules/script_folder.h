// The folder of the script that a command runs.
#pragma once

#include <string>

#include "vm/platform/c_runtime.h"
#include "vm/platform/paths.h"
#include "vm/stdlib/carried_files.h"

namespace perigee::modules {

// This cannot wait until the folder is asked for, since the script may change the working folder first. It is inline so
// that a start of the command touches none of the modules' pages.
inline void note_script(State& state, const char* path) {
  const std::string file = platform::real_path(path);
  if (!file.empty()) state.attachment<CarriedFiles>().script_folder = platform::folder_of(file);
}

// Puts the folder first on package.path. Raises an error if that cannot be done, and does nothing without a script.
void search_script_folder(Thread& thread);

}  // namespace perigee::modules
