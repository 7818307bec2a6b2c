// What ran how often, by file, and its two forms: LCOV and a table.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

namespace perigee::tools {

struct FileCoverage {
  struct FunctionCount {
    int line = 0;
    std::uint64_t calls = 0;
  };
  // A line, the number of a test on it, and 0 or 1 for the outcome.
  using Branch = std::tuple<int, int, int>;

  // Counts from another version of the file are dropped.
  void add(const FileCoverage& newer);

  std::map<int, std::uint64_t> lines;
  std::map<std::string, FunctionCount> functions;
  std::map<Branch, std::uint64_t> branches;
};

using CoverageReport = std::map<std::string, FileCoverage>;  // by path

std::string write_lcov(const CoverageReport& report);
// Nothing unless the text is as write_lcov makes it.
std::optional<CoverageReport> read_lcov(std::string_view text);
// Paths under `folder` are shown relative to it.
std::string write_coverage_table(const CoverageReport& report, const std::string& folder);

}  // namespace perigee::tools
