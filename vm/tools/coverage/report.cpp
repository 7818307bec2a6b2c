#include "vm/tools/coverage/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <ranges>

namespace perigee::tools {
namespace {

template <typename Counts>
std::size_t count_hits(const Counts& counts) {
  return std::ranges::count_if(counts, [](const auto& each) { return each.second != 0; });
}

// Takes a number and its comma off the text. "-" is LCOV's count for a branch whose test never ran.
template <typename Number>
bool take_number(std::string_view& text, Number& number) {
  const std::string_view word = text.substr(0, text.find(','));
  text.remove_prefix(std::min(word.size() + 1, text.size()));
  number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return word == "-" || (error == std::errc() && end == word.data() + word.size());
}

bool read_entry(std::string_view tag, std::string_view rest, FileCoverage& file) {
  int line = 0;
  std::uint64_t count = 0;
  if (tag == "DA") return take_number(rest, line) && take_number(rest, file.lines[line]);
  if (tag == "FN" && take_number(rest, line)) {
    file.functions[std::string(rest)].line = line;
    return true;
  }
  if (tag == "FNDA" && take_number(rest, count)) {
    file.functions[std::string(rest)].calls = count;
    return true;
  }
  if (FileCoverage::Branch branch; tag == "BRDA") {
    auto& [its_line, test, outcome] = branch;
    return take_number(rest, its_line) && take_number(rest, test) && take_number(rest, outcome) &&
           take_number(rest, file.branches[branch]);
  }
  return tag == "FNF" || tag == "FNH" || tag == "BRF" || tag == "BRH" || tag == "LF" || tag == "LH";
}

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

void FileCoverage::add(const FileCoverage& newer) {
  const auto have_same_keys = [](const auto& a, const auto& b) {
    return std::ranges::equal(a, b, [](const auto& x, const auto& y) { return x.first == y.first; });
  };
  if (!have_same_keys(lines, newer.lines) || !have_same_keys(functions, newer.functions)) *this = {};
  for (const auto& [line, count] : newer.lines) lines[line] += count;
  for (const auto& [branch, count] : newer.branches) branches[branch] += count;
  for (const auto& [name, function] : newer.functions)
    functions[name] = {function.line, functions[name].calls + function.calls};
}

std::string write_lcov(const CoverageReport& report) {
  std::string text;
  for (const auto& [path, file] : report) {
    text += fmt::format("TN:\nSF:{}\n", path);
    for (const auto& [name, function] : file.functions) text += fmt::format("FN:{},{}\n", function.line, name);
    std::size_t called = 0;
    for (const auto& [name, function] : file.functions) {
      text += fmt::format("FNDA:{},{}\n", function.calls, name);
      called += function.calls != 0 ? 1 : 0;
    }
    text += fmt::format("FNF:{}\nFNH:{}\n", file.functions.size(), called);
    for (const auto& [branch, count] : file.branches) {
      const auto [line, test, outcome] = branch;
      const auto other = file.branches.find({line, test, 1 - outcome});
      const bool was_tested = count != 0 || (other != file.branches.end() && other->second != 0);
      text += fmt::format("BRDA:{},{},{},{}\n", line, test, outcome, was_tested ? std::to_string(count) : "-");
    }
    text += fmt::format("BRF:{}\nBRH:{}\n", file.branches.size(), count_hits(file.branches));
    for (const auto& [line, count] : file.lines) text += fmt::format("DA:{},{}\n", line, count);
    text += fmt::format("LF:{}\nLH:{}\nend_of_record\n", file.lines.size(), count_hits(file.lines));
  }
  return text;
}

std::optional<CoverageReport> read_lcov(std::string_view text) {
  CoverageReport report;
  FileCoverage* file = nullptr;
  while (!text.empty()) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (line.ends_with('\r')) line.remove_suffix(1);
    const std::string_view tag = line.substr(0, line.find(':'));
    const std::string_view rest = line.substr(std::min(tag.size() + 1, line.size()));
    if (tag == "SF" && file == nullptr && !report.contains(std::string(rest))) {
      file = &report[std::string(rest)];
    } else if (line == "end_of_record") {
      file = nullptr;
    } else if (!line.empty() && line != "TN:" && (file == nullptr || !read_entry(tag, rest, *file))) {
      return std::nullopt;
    }
  }
  return file == nullptr ? std::optional(report) : std::nullopt;
}

std::string write_coverage_table(const CoverageReport& report, const std::string& folder) {
  if (report.empty()) return "Coverage: no file was covered. Installed libraries need --coverage-include.\n";
  const auto name_of = [&](std::string_view path) {
    return path.substr(path.starts_with(folder + "/") ? folder.size() + 1 : 0);
  };
  std::size_t width = std::string_view("Total").size();
  for (const auto& [path, file] : report) width = std::max(width, name_of(path).size());

  std::string text = fmt::format("{:<{}}  {:>6}  {:>6}  {:>5}  Missed\n", "File", width, "Lines", "Run", "Share");
  const auto add_row = [&](std::string_view name, std::size_t lines, std::size_t run, const std::string& missed) {
    // Rounded down, so that 100% means all.
    text += fmt::format("{:<{}}  {:>6}  {:>6}  {:>4}%{}{}\n", name, width, lines, run,
                        lines != 0 ? run * 100 / lines : 100, missed.empty() ? "" : "  ", missed);
  };
  std::size_t all_lines = 0;
  std::size_t all_run = 0;
  for (const auto& [path, file] : report) {
    add_row(name_of(path), file.lines.size(), count_hits(file.lines), missed_ranges(file));
    all_lines += file.lines.size();
    all_run += count_hits(file.lines);
  }
  if (report.size() > 1) add_row("Total", all_lines, all_run, "");
  return text;
}

}  // namespace perigee::tools
