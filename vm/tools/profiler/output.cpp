#include "vm/tools/profiler/output.h"

#include <algorithm>
#include <functional>
#include <vector>

namespace perigee::tools {
namespace {

constexpr std::size_t most_rows = 15;

struct Row {
  Weight weight;
  std::string text;
};

std::string column(const std::string& text, std::size_t width = 7) {
  return std::string(width - std::min(width, text.size()), ' ') + text + "  ";
}

// The column that only a profile of allocations has.
std::string bytes_column(const Profile& profile, const std::string& text) {
  constexpr std::size_t width = 13;
  return profile.measure == Measure::allocations ? column(text, width) : "";
}

std::string hottest_rows(const Profile& profile, const std::string& heading, std::vector<Row> rows) {
  std::ranges::sort(
      rows, [](const Row& a, const Row& b) { return a.weight != b.weight ? a.weight > b.weight : a.text < b.text; });
  rows.resize(std::min(rows.size(), most_rows));
  std::string text = "\n" + bytes_column(profile, "bytes") + column("own") + heading + "\n";
  for (const Row& row : rows) {
    text += bytes_column(profile, std::to_string(row.weight)) + column(percentage(row.weight, profile.total())) +
            row.text + "\n";
  }
  return text;
}

// Whether a node's function is also among its callers, which then count its weight.
bool is_reentered(const Profile& profile, const CallNode& node) {
  for (std::size_t caller = node.caller; caller != Profile::root; caller = profile.nodes[caller].caller) {
    if (profile.nodes[caller].function == node.function) return true;
  }
  return false;
}

std::vector<Row> function_rows(const Profile& profile) {
  std::vector<Weight> own(profile.functions.size());
  std::vector<Weight> total(profile.functions.size());
  for (const CallNode& node : profile.nodes) {
    own[node.function] += node.own;
    if (!is_reentered(profile, node)) total[node.function] += node.total;
  }
  std::vector<Row> rows;
  for (std::size_t function = 0; function < own.size(); ++function) {
    if (own[function] == 0) continue;
    rows.push_back(
        {own[function], column(percentage(total[function], profile.total())) + profile.functions[function].label()});
  }
  return rows;
}

std::vector<Row> line_rows(const Profile& profile) {
  std::vector<Row> rows;
  for (const auto& [place, weight] : profile.lines) {
    const ProfiledFunction& function = profile.functions[place.first];
    rows.push_back({weight, function.file + ":" + std::to_string(place.second) + " in " + function.name});
  }
  return rows;
}

std::string list_hottest(const Profile& profile, std::string_view title) {
  const std::string heading = "Profile of " + std::string(title) + ": ";
  if (profile.total() == 0) return heading + "the run was too short to sample\n";
  std::string text = heading + whole_amount(profile) + "\n";
  text += hottest_rows(profile, column("total") + "function", function_rows(profile));
  if (!profile.lines.empty()) text += hottest_rows(profile, "line", line_rows(profile));
  return text;
}

// A line for each stack: its functions from the oldest, between semicolons, and then its weight.
std::string fold_stacks(const Profile& profile, std::string_view /*title*/) {
  std::vector<std::string> labels;
  for (const ProfiledFunction& function : profile.functions) {
    std::ranges::replace(labels.emplace_back(function.label()), ';', ',');
  }
  std::vector<std::string> lines;
  for (const CallNode& node : profile.nodes) {
    if (node.own == 0) continue;
    std::string line = labels[node.function] + " " + std::to_string(node.own) + "\n";
    for (std::size_t caller = node.caller; caller != Profile::root; caller = profile.nodes[caller].caller) {
      line.insert(0, labels[profile.nodes[caller].function] + ";");
    }
    lines.push_back(std::move(line));
  }
  std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) text += line;
  return text;
}

}  // namespace

ProfileFormat profile_format_for(std::string_view file) {
  if (file.empty()) return list_hottest;
  if (file.ends_with(".svg")) return draw_flame_graph;
  return file.ends_with(".folded") ? fold_stacks : nullptr;
}

std::string amount(const Profile& profile, Weight weight) {
  return std::to_string(weight) + (profile.measure == Measure::time ? " ms" : " bytes");
}

std::string whole_amount(const Profile& profile) {
  return amount(profile, profile.total()) + (profile.measure == Measure::time ? " of processor time" : " allocated");
}

std::string percentage(Weight part, Weight whole, int decimals) {
  Weight scale = 1;
  for (int i = 0; i < decimals; ++i) scale *= 10;
  const Weight scaled = whole == 0 ? 0 : (part * 100 * scale + whole / 2) / whole;
  return std::to_string(scaled / scale) + "." + std::to_string(scale + scaled % scale).substr(1) + "%";
}

}  // namespace perigee::tools
