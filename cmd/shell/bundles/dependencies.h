// Finds all the code that a program loads by a literal name, directly or not.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/bundles/archive.h"
#include "cmd/shell/bundles/bundle.h"
#include "cmd/shell/bundles/reporter.h"
#include "cmd/shell/files/inputs.h"

namespace perigee::shell {

struct DependencyRequest {
  const Proto& main;
  std::string main_file;
  std::span<const std::string> included_modules;
  bool searches_script_folder = false;  // before package.path
  bool is_for_executable = false;       // a chunk can hold only Lua modules
  bool has_data = false;                // in which a file with a computed name may be
  std::string_view library_suffix;      // of the C modules that an executable's system loads
  Inputs& inputs;
  // Compiles or reads a file. The result outlives the dependencies.
  std::function<const Proto&(const std::string& file)> load;
  Reporter report;  // what is left to be loaded at run time
};

struct Dependencies {
  std::vector<Module> modules;  // the first is the main file
  std::vector<Entry> carried;   // C libraries, and scripts for dofile and loadfile
};

// Throws Failure.
Dependencies find_dependencies(const DependencyRequest& request);

}  // namespace perigee::shell
