// The command line of luac.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/dialect/dialect.h"

namespace perigee::shell::luac {

struct Options {
  std::vector<std::string> inputs;    // empty if there is only the version or the help to print
  std::optional<std::string> output;  // absent if no chunk is to be written
  int listing_detail = 0;             // 0 for no listing, 1 for code, more for the tables as well
  bool strips = false;
  bool bundles = false;  // also for an executable
  bool makes_executable = false;
  std::string runtime;  // empty for the `lua` beside luac
  std::vector<std::string> included_modules;
  std::vector<std::string> data_paths;
  bool shows_version = false;
  std::string help;                  // the text to print, if it was asked for
  const Dialect* dialect = nullptr;  // from --std
};

// `arguments` follow the program's name. Throws Failure.
Options parse_options(const std::string& program, std::span<const std::string> arguments);

// Stock luac's summary of its options.
std::string usage(const std::string& program);

}  // namespace perigee::shell::luac
