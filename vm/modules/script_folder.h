// The folder of the script that a command runs.
#pragma once

#include <array>
#include <climits>
#include <cstdlib>
#include <string_view>

#include "vm/stdlib/carried_files.h"

namespace perigee::modules {

// This cannot wait until the folder is asked for, since the script may change the working folder first. It is inline so
// that a start of the command touches none of the modules' pages.
inline void note_script(State& state, const char* path) {
  std::array<char, PATH_MAX> real;
  if (realpath(path, real.data()) == nullptr) return;
  const std::string_view file = real.data();
  state.attachment<CarriedFiles>().script_folder = file.substr(0, file.rfind('/') == 0 ? 1 : file.rfind('/'));
}

// Puts the folder first on package.path. Raises an error if that cannot be done, and does nothing without a script.
void search_script_folder(Thread& thread);

}  // namespace perigee::modules
