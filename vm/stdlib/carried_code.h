// The code that an executable from `luac --exe` carries beside its bundle. It is found by the name that the program
// asks for, and not, as the files of carried_files.h are, by where it lies.
#pragma once

#include <string_view>
#include <vector>

#include "vm/runtime/state.h"

namespace perigee {

// It is filled in before the libraries are opened, and its texts outlive the state.
struct CarriedCode : Attachment {
  struct Script {
    std::string_view name;  // as the program passes it to dofile or loadfile
    std::string_view bytes;
  };

  struct Library {
    std::string_view module;  // the library of "a" may also hold "a.b"
    std::string_view origin;  // the path that it had
    std::string_view bytes;
  };

  std::vector<Script> scripts;
  std::vector<Library> c_libraries;
};

}  // namespace perigee
