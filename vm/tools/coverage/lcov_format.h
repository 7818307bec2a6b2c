// The text of LCOV. A file is a list of records, each with the counts of one source file under one test name. Other
// tools write much that we do not, so a record is kept as text, and is only rewritten if that would lose nothing.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/tools/coverage/report.h"

namespace perigee::tools {

struct LcovRecord {
  // Nothing if the record says anything that a FileCoverage cannot hold, such as a checksum.
  [[nodiscard]] std::optional<FileCoverage> counts() const;
  // Notes in `file` which lines it has and which of them ran, whatever else it says.
  void mark_lines_in(FileCoverage& file) const;
  // Whether it is just as we write one that has no version.
  [[nodiscard]] bool has_own_form() const;

  std::string lead;  // comments, blank lines and a test name
  std::string body;  // from SF to end_of_record
  std::string path;
  std::string version;
  bool has_test_name = false;  // which may come from an earlier record
};

struct LcovText {
  explicit LcovText(std::string_view text = {});

  // A record without a test name. With `hides_version`, that goes into a comment, which only we read.
  [[nodiscard]] LcovRecord make_record(const std::string& path, const std::string& version, bool hides_version,
                                       const FileCoverage& file) const;
  [[nodiscard]] std::string str() const;

  std::vector<LcovRecord> records;  // one without a body is left out
  std::string tail;                 // what follows the last
  std::string_view line_end = "\n";
  std::string mistake;  // why the text is not LCOV, if it is not
};

}  // namespace perigee::tools
