#include "vm/tools/coverage/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "vm/tools/profiler/function_names.h"

namespace perigee::tools {
namespace {

// Such as "3-7, 12". A range goes across lines without code.
std::string missed_ranges(const FileCoverage& file) {
  std::string text;
  const auto is_missed = [](const auto& line) { return line.second == 0; };
  for (auto first = file.lines.begin();
       (first = std::find_if(first, file.lines.end(), is_missed)) != file.lines.end();) {
    const auto end = std::find_if_not(first, file.lines.end(), is_missed);
    text += fmt::format("{}{}", text.empty() ? "" : ", ", first->first);
    if (std::prev(end) != first) text += fmt::format("-{}", std::prev(end)->first);
    first = end;
  }
  return text;
}

}  // namespace

void FileCoverage::add(const FileCoverage& other) {
  // A dialect that never ran the file must not bring in lines of its own, which the others could never reach.
  if (totals().run == 0) *this = {};
  if (other.totals().run == 0 && !lines.empty()) return;

  for (const auto& [line, count] : other.lines) lines[line] += count;
  for (const auto& [name, function] : other.functions)
    functions[name] = {function.line, functions[name].calls + function.calls, function.last_line};
  for (const auto& [place, test] : other.tests) {
    TestCount& sum = tests[place];
    sum = {{sum.outcomes[0] + test.outcomes[0], sum.outcomes[1] + test.outcomes[1]}, test.jumps_if_true};
  }
}

void FileCoverage::count_function_lines() {
  std::map<int, std::uint64_t> calls;
  for (const auto& [name, function] : functions) calls[function.line] += function.calls;
  lines.merge(calls);
}

void FileCoverage::order_outcomes_like(const FileCoverage& other) {
  for (auto& [place, test] : tests) {
    const auto model = other.tests.find(place);
    if (model == other.tests.end() || model->second.jumps_if_true == test.jumps_if_true) continue;
    test = {{test.outcomes[1], test.outcomes[0]}, !test.jumps_if_true};
  }
}

LineTotals FileCoverage::totals() const {
  const auto run = std::ranges::count_if(lines, [](const auto& line) { return line.second != 0; });
  return {lines.size(), static_cast<std::size_t>(run)};
}

LineTotals totals_of(const CoverageReport& report) {
  LineTotals sum;
  for (const auto& [path, file] : report) {
    const auto [found, run] = file.totals();
    sum = {sum.found + found, sum.run + run};
  }
  return sum;
}

std::string write_coverage_table(const CoverageReport& report, const std::string& folder) {
  if (report.empty()) return "Coverage: no file was covered. Installed libraries need --coverage-include.\n";
  const auto name_of = [&](std::string_view path) {
    return printable(path.substr(path.starts_with(folder + "/") ? folder.size() + 1 : 0));
  };
  std::size_t width = std::string_view("Total").size();
  for (const auto& [path, file] : report) width = std::max(width, name_of(path).size());

  std::string text = fmt::format("{:<{}}  {:>6}  {:>6}  {:>5}  Missed\n", "File", width, "Lines", "Run", "Share");
  const auto add_row = [&](std::string_view name, LineTotals lines, const std::string& missed) {
    text += fmt::format("{:<{}}  {:>6}  {:>6}  {:>4}%{}{}\n", name, width, lines.found, lines.run, lines.percent(),
                        missed.empty() ? "" : "  ", missed);
  };
  for (const auto& [path, file] : report) add_row(name_of(path), file.totals(), missed_ranges(file));
  if (report.size() > 1) add_row("Total", totals_of(report), "");
  return text;
}

}  // namespace perigee::tools
