// A covered file's text as it was at one time. Counts belong to one version of the text, and mean nothing for another.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/bytecode/proto.h"
#include "vm/tools/coverage/report.h"
#include "vm/tools/coverage/source_lines.h"

namespace perigee::tools {

class CoveredSource {
 public:
  // Nothing unless it is a regular file that can be read and that holds text.
  static std::optional<CoveredSource> read(const std::string& path, CompileFunction compile);

  // A hash of the text.
  [[nodiscard]] const std::string& version() const { return version_; }
  // Whether a string has the form of one, and so is not another tool's.
  static bool is_version(std::string_view text);

  // Its lines, functions and tests in that dialect, with no counts. Nothing if it has a syntax error there.
  [[nodiscard]] std::optional<FileCoverage> outline(const Dialect& dialect) const;
  // The same for a file that never loaded, which may be meant for another dialect, or be no valid Lua at all.
  [[nodiscard]] FileCoverage outline_in_any(const Dialect& preferred) const;

  // Turns the counts of a run in that dialect into those to report, which add up with any other dialect's.
  [[nodiscard]] FileCoverage normalize(FileCoverage counts, const Dialect& dialect) const;

 private:
  CoveredSource(std::string text, CompileFunction compile);

  [[nodiscard]] bool is_counted(int line) const;
  void remove_uncounted(FileCoverage& counts) const;

  std::string text_;
  std::string version_;
  std::vector<SourceLine> lines_;
  CompileFunction compile_;
};

}  // namespace perigee::tools
