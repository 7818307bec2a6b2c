// The command line of `lua`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/dialect/dialect.h"
#include "vm/tools/coverage/coverage.h"

namespace perigee::shell::lua {

// Something to do before the script, in the order of the command line.
struct Action {
  enum class Kind : std::uint8_t { execute, require, enable_warnings };

  Kind kind;
  std::string_view text = {};
};

struct Options {
  // Whether standard input is the program because nothing else was asked for.
  [[nodiscard]] bool falls_back_on_input() const;
  // Null for standard input.
  [[nodiscard]] const char* script_path() const;

  std::span<char* const> arguments;  // all of them, with the program's name
  std::string program;
  std::size_t script = 0;   // the index of its name in `arguments`, or 0 if there is none
  bool is_bundled = false;  // the script is in the executable, and all arguments are its own

  std::vector<Action> actions;
  bool is_interactive = false;
  bool shows_version = false;
  bool shows_tier = false;
  bool ignores_environment = false;

  const Dialect* dialect = nullptr;  // only from --std
  bool searches_script_folder = false;
  bool allows_jit = true;
  bool logs_jit = false;
  std::size_t memory_limit = std::numeric_limits<std::size_t>::max();
  double time_limit = 0;                               // in seconds; 0 is none
  std::optional<std::string_view> profile;             // the file to write, or empty for standard error
  std::optional<std::string_view> allocation_profile;  // likewise
  bool measures_coverage = false;
  tools::CoverageOptions coverage;
  bool debugs = false;
  bool speaks_dap = false;

  std::size_t chunk_options =
      0;                    // the index of -b in `arguments`, or 0. Saving a chunk is then all that the command does
  bool shows_help = false;  // which is then all that the command does
  std::string mistake;      // why the command line is wrong, if it is
  bool mistake_needs_usage = false;
};

Options parse_options(std::span<char* const> arguments);

// The dialect that the options or the program's name ask for.
const Dialect& requested_dialect(const Options& options);

// Stock Lua's summary, which follows its complaints.
std::string usage(const Options& options);

}  // namespace perigee::shell::lua
