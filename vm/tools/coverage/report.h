// What ran how often, by file, and the table that shows it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

namespace perigee::tools {

struct LineTotals {
  // Rounded down, so that 100 means all.
  [[nodiscard]] std::size_t percent() const { return found != 0 ? run * 100 / found : 100; }

  std::size_t found = 0;
  std::size_t run = 0;
};

struct FileCoverage {
  struct FunctionCount {
    int line = 0;
    std::uint64_t calls = 0;
    int last_line = 0;  // LCOV files do not keep this
  };
  struct TestCount {
    std::array<std::uint64_t, 2> outcomes{};  // how often it went on, and how often it jumped
    bool jumps_if_true = false;
  };

  // Adds counts for the same text. They may be another dialect's, which has code on slightly different lines.
  void add(const FileCoverage& other);
  // LCOV wants a count for the first line of each function. One that has no code gets the function's calls.
  void count_function_lines();
  // Numbers the outcomes as `other` does. Dialects differ in whether `if x then break end` jumps when x is true.
  void order_outcomes_like(const FileCoverage& other);
  [[nodiscard]] LineTotals totals() const;

  std::map<int, std::uint64_t> lines;
  std::map<std::string, FunctionCount> functions;
  std::map<std::pair<int, int>, TestCount> tests;  // by line, and by number on that line
};

using CoverageReport = std::map<std::string, FileCoverage>;  // by path

LineTotals totals_of(const CoverageReport& report);

// Paths under `folder` are shown relative to it.
std::string write_coverage_table(const CoverageReport& report, const std::string& folder);

}  // namespace perigee::tools
