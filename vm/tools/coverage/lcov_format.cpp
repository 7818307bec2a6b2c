#include "vm/tools/coverage/lcov_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <set>
#include <utility>

namespace perigee::tools {
namespace {

constexpr std::string_view hidden_version = "#VER:";

struct LcovLine {
  [[nodiscard]] bool is_comment_or_blank() const { return text.empty() || whole.starts_with('#'); }

  std::string_view whole;  // with its line end
  std::string_view text;
  std::string_view tag;  // the capitals before a colon, if it starts so
  std::string_view value;
};

LcovLine take_line(std::string_view& rest) {
  LcovLine line;
  line.whole = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
  rest.remove_prefix(line.whole.size());
  line.text = line.whole.substr(0, line.whole.find_last_not_of(" \t\r\n") + 1);
  if (line.text.starts_with(hidden_version)) line.text.remove_prefix(1);
  const std::size_t colon = line.text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  if (colon != std::string_view::npos && line.text[colon] == ':') {
    line.tag = line.text.substr(0, colon);
    line.value = line.text.substr(colon + 1);
  }
  return line;
}

std::string_view take_field(std::string_view& fields) {
  const std::string_view field = fields.substr(0, fields.find(','));
  fields.remove_prefix(std::min(field.size() + 1, fields.size()));
  return field;
}

// Counts are read as signed, so that adding to one cannot overflow.
template <typename Number>
bool take_number(std::string_view& fields, Number& number) {
  const std::string_view field = take_field(fields);
  const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), number);
  return error == std::errc() && end == field.data() + field.size() && number >= 0;
}

bool read_branch(std::string_view fields, FileCoverage& file) {
  int line = 0;
  int test = 0;
  int outcome = 0;
  std::int64_t count = 0;
  if (!take_number(fields, line) || !take_number(fields, test) || !take_number(fields, outcome) || outcome > 1)
    return false;
  // "-" is the count of a branch whose test never ran.
  if (fields != "-" && !(take_number(fields, count) && fields.empty())) return false;
  file.tests[{line, test}].outcomes[outcome] += count;
  return true;
}

bool is_total(std::string_view tag) {
  constexpr std::array<std::string_view, 6> totals{"FNF", "FNH", "BRF", "BRH", "LF", "LH"};
  return std::ranges::count(totals, tag) != 0;
}

bool read_entry(const LcovLine& entry, FileCoverage& file) {
  std::string_view fields = entry.value;
  int line = 0;
  std::int64_t count = 0;
  if (entry.tag == "BRDA") return read_branch(fields, file);
  if (entry.tag == "DA" && take_number(fields, line) && take_number(fields, count) && fields.empty()) {
    file.lines[line] += count;
  } else if (entry.tag == "FN" && take_number(fields, line) && fields.find(',') == std::string_view::npos) {
    file.functions[std::string(fields)].line = line;
  } else if (entry.tag == "FNDA" && take_number(fields, count) && file.functions.contains(std::string(fields))) {
    file.functions[std::string(fields)].calls += count;
  } else {
    return is_total(entry.tag) || entry.tag == "SF" || entry.tag == "VER" || entry.text == "end_of_record";
  }
  return true;
}

// genhtml wants a line with branches to have run exactly if one of them was taken. That fails where an error comes
// before the test, and where a function that is never called shares a line with its definition. Such a line goes
// without its branches, the second kind even if it has not run, as `lcov -a` may add a run in which it has.
std::set<int> lines_with_branches(const FileCoverage& file) {
  std::set<int> taken;
  std::set<int> waiting;
  for (const auto& [place, test] : file.tests) {
    const auto line = file.lines.find(place.first);
    if (line == file.lines.end()) continue;
    if (line->second == 0) {
      waiting.insert(place.first);
    } else if (test.outcomes[0] != 0 || test.outcomes[1] != 0) {
      taken.insert(place.first);
    }
  }
  for (const auto& [name, function] : file.functions) waiting.erase(function.line);
  taken.merge(waiting);
  return taken;
}

std::string write_functions(const FileCoverage& file, std::string_view end) {
  std::string text;
  for (const auto& [name, function] : file.functions) text += fmt::format("FN:{},{}{}", function.line, name, end);
  std::size_t called = 0;
  for (const auto& [name, function] : file.functions) {
    text += fmt::format("FNDA:{},{}{}", function.calls, name, end);
    called += function.calls != 0 ? 1 : 0;
  }
  return text + fmt::format("FNF:{1}{0}FNH:{2}{0}", end, file.functions.size(), called);
}

std::string write_branches(const FileCoverage& file, std::string_view end) {
  const std::set<int> lines = lines_with_branches(file);
  std::string text;
  std::size_t found = 0;
  std::size_t taken = 0;
  for (const auto& [place, test] : file.tests) {
    if (!lines.contains(place.first)) continue;
    const bool has_run = test.outcomes[0] != 0 || test.outcomes[1] != 0;
    for (const int outcome : {0, 1}) {
      const std::uint64_t count = test.outcomes[outcome];
      text += fmt::format("BRDA:{},{},{},{}{}", place.first, place.second, outcome,
                          has_run ? std::to_string(count) : "-", end);
      ++found;
      taken += count != 0 ? 1 : 0;
    }
  }
  return text + fmt::format("BRF:{1}{0}BRH:{2}{0}", end, found, taken);
}

std::string write_lines(const FileCoverage& file, std::string_view end) {
  std::string text;
  for (const auto& [line, count] : file.lines) text += fmt::format("DA:{},{}{}", line, count, end);
  const auto [found, run] = file.totals();
  return text + fmt::format("LF:{1}{0}LH:{2}{0}", end, found, run);
}

// The tags of the lines in order, with each run of one tag as one.
std::string sequence_of_tags(std::string_view text) {
  std::string tags;
  for (std::string_view previous; !text.empty();) {
    const std::string_view tag = take_line(text).tag;
    if (std::exchange(previous, tag) != tag) tags.append(tag).append(" ");
  }
  return tags;
}

bool sets_test_name(std::string_view lead) {
  return lead.starts_with("TN:") || lead.find("\nTN:") != std::string_view::npos;
}

}  // namespace

std::optional<FileCoverage> LcovRecord::counts() const {
  FileCoverage file;
  std::size_t branches = 0;
  for (std::string_view rest = body; !rest.empty();) {
    const LcovLine line = take_line(rest);
    if (!line.text.empty() && !read_entry(line, file)) return std::nullopt;
    branches += line.tag == "BRDA" ? 1 : 0;
  }
  return branches == 2 * file.tests.size() ? std::optional(std::move(file)) : std::nullopt;
}

void LcovRecord::mark_lines_in(FileCoverage& file) const {
  for (std::string_view rest = body; !rest.empty();) {
    LcovLine entry = take_line(rest);
    if (int line = 0; entry.tag == "DA" && take_number(entry.value, line))
      file.lines[line] |= take_field(entry.value) != "0" ? 1 : 0;
  }
}

bool LcovRecord::has_own_form() const {
  const std::optional<FileCoverage> file = counts();
  if (!file || has_test_name) return false;
  const auto is_named_with_line = [](const auto& entry) {
    return entry.first.find(fmt::format(":{}", entry.second.line)) != std::string::npos;
  };
  return std::ranges::all_of(file->functions, is_named_with_line) &&
         sequence_of_tags(body) == fmt::format("SF {}FNF FNH {}BRF BRH DA LF LH  ",
                                               file->functions.empty() ? "" : "FN FNDA ",
                                               file->tests.empty() ? "" : "BRDA ");
}

LcovText::LcovText(std::string_view text) {
  LcovRecord record;
  bool has_test_name = false;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const LcovLine line = take_line(text);
    if (number == 1 && line.whole.ends_with("\r\n")) line_end = "\r\n";
    const bool is_inside = !record.body.empty();
    const bool starts = line.tag == "SF" || line.tag == "KF";
    const bool ends = is_inside && line.text == "end_of_record";
    const bool is_entry = is_inside ? !starts && !line.tag.empty() : starts || line.tag == "TN";
    if (!is_entry && !ends && !line.is_comment_or_blank()) {
      mistake = fmt::format("line {} is not LCOV", number);
      return;
    }
    (is_inside || starts ? record.body : record.lead)
        .append(line.whole)
        .append(line.whole.ends_with('\n') ? "" : line_end);
    if (line.tag == "TN") has_test_name = !line.value.empty();
    if (line.tag == "VER" && is_inside) record.version = line.value;
    if (starts) {
      record.path = line.value;
      record.has_test_name = has_test_name;
    }
    if (ends) records.push_back(std::exchange(record, {}));
  }
  if (!record.body.empty()) mistake = "its last record has no end_of_record";
  tail = std::move(record.lead);
}

LcovRecord LcovText::make_record(const std::string& path, const std::string& version, bool hides_version,
                                 const FileCoverage& file) const {
  std::string body =
      fmt::format("SF:{1}{0}{2}{3}{0}", line_end, path, hides_version ? hidden_version : "VER:", version);
  body += write_functions(file, line_end) + write_branches(file, line_end) + write_lines(file, line_end);
  return {fmt::format("TN:{}", line_end), body.append("end_of_record").append(line_end), path, version};
}

std::string LcovText::str() const {
  const std::string no_test_name = fmt::format("TN:{}", line_end);
  std::string text;
  // The lead of a record that is left out stays if it has a comment, or if the next record inherits its test name.
  std::string orphan;
  for (const LcovRecord& record : records) {
    if (orphan != no_test_name || !sets_test_name(record.lead)) text += orphan;
    orphan = record.body.empty() ? record.lead : "";
    if (!record.body.empty()) text += record.lead + record.body;
  }
  return text + (orphan != no_test_name ? orphan : "") + tail;
}

}  // namespace perigee::tools
