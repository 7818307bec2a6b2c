#include "vm/tools/profiler/output.h"

#include <algorithm>
#include <functional>
#include <vector>

namespace perigee::tools {
namespace {

constexpr std::size_t most_rows = 15;

struct Row {
  Ticks ticks;
  std::string text;
};

std::string column(const std::string& text) {
  constexpr std::size_t width = 7;
  return std::string(width - std::min(width, text.size()), ' ') + text + "  ";
}

std::string hottest_rows(std::vector<Row> rows, Ticks whole) {
  std::ranges::sort(
      rows, [](const Row& a, const Row& b) { return a.ticks != b.ticks ? a.ticks > b.ticks : a.text < b.text; });
  rows.resize(std::min(rows.size(), most_rows));
  std::string text;
  for (const Row& row : rows) text += column(percentage(row.ticks, whole)) + row.text + "\n";
  return text;
}

// Whether a node's function is also among its callers, which then count its time.
bool is_reentered(const Profile& profile, const CallNode& node) {
  for (std::size_t caller = node.caller; caller != Profile::root; caller = profile.nodes[caller].caller) {
    if (profile.nodes[caller].function == node.function) return true;
  }
  return false;
}

std::vector<Row> function_rows(const Profile& profile) {
  std::vector<Ticks> own(profile.functions.size());
  std::vector<Ticks> total(profile.functions.size());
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
  for (const auto& [place, ticks] : profile.lines) {
    const ProfiledFunction& function = profile.functions[place.first];
    rows.push_back({ticks, function.file + ":" + std::to_string(place.second) + " in " + function.name});
  }
  return rows;
}

std::string list_hottest(const Profile& profile, std::string_view title) {
  const std::string heading = "Profile of " + std::string(title) + ": ";
  if (profile.total() == 0) return heading + "the run was too short to sample\n";
  std::string text = heading + std::to_string(profile.total()) + " ms of processor time\n";
  text += "\n" + column("own") + column("total") + "function\n" + hottest_rows(function_rows(profile), profile.total());
  if (!profile.lines.empty())
    text += "\n" + column("own") + "line\n" + hottest_rows(line_rows(profile), profile.total());
  return text;
}

// A line for each stack: its functions from the oldest, between semicolons, and then its ticks.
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

std::string percentage(Ticks part, Ticks whole, int decimals) {
  Ticks scale = 1;
  for (int i = 0; i < decimals; ++i) scale *= 10;
  const Ticks scaled = whole == 0 ? 0 : (part * 100 * scale + whole / 2) / whole;
  return std::to_string(scaled / scale) + "." + std::to_string(scale + scaled % scale).substr(1) + "%";
}

}  // namespace perigee::tools
