// One run of luac, from its input files to its output.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/luac/options.h"
#include "cmd/shell/bundles/archive.h"
#include "cmd/shell/bundles/executable.h"
#include "cmd/shell/bundles/reporter.h"
#include "cmd/shell/bundles/shebang.h"
#include "cmd/shell/files/inputs.h"
#include "compiler/bytecode/proto.h"

namespace perigee::shell::luac {

// --std decides, then the program's name, then a chunk that is the first input, then a bundle's `#!` line. For a
// listing, the chunk goes before the name.
const Dialect& choose_dialect(const Options& options, std::string_view program, std::string_view first_input = {},
                              const Shebang& shebang = {});

// Its functions throw Failure.
class Compilation {
 public:
  // Loads the inputs, and for a bundle all that they need.
  Compilation(const Options& options, std::string program);

  // The whole program.
  [[nodiscard]] const Proto& main() const { return *chunks_.back()->main; }

  void write(const std::string& path) &&;

 private:
  const Proto& load(const std::string& path);
  void make_bundle();
  void report_ignored_shebang(const std::string& path) const;

  const Options& options_;
  std::string program_;
  Reporter report_;
  Inputs inputs_;
  Shebang shebang_;                             // of a bundle's main file
  const Dialect* dialect_ = nullptr;            // chosen with the first input
  std::vector<std::unique_ptr<Chunk>> chunks_;  // the last refers to the others
  std::optional<Runtime> runtime_;              // if an executable is to be written
  std::vector<Entry> carried_;                  // what an executable holds after its bundle
};

}  // namespace perigee::shell::luac
