// Each call is an <svg> of its own, which clips its label. Places across are percentages, so the graph fills any window
// and zooming only has to change two attributes of each.
#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "vm/platform/paths.h"
#include "vm/tools/profiler/output.h"

namespace perigee::tools {
namespace {

constexpr int row_height = 19;
constexpr int heading_height = 56;
constexpr int bottom_margin = 12;
// Calls with less than this part of the run are left out, which bounds the file's size.
constexpr Weight narrowest_part = 2000;
// Those with less than this part of the view have no room for a label.
constexpr Weight labelled_part = 40;

constexpr std::string_view style = R"(<style>
text { font: 12px system-ui, sans-serif; fill: #1c1917 }
.title { font-size: 16px; font-weight: 600 }
.note, tspan { fill: #57534e }
.call { cursor: pointer }
.narrow text { display: none }
.call rect { stroke: #fff; stroke-width: 1.5 }
.call:hover rect { filter: brightness(0.9) }
</style>
)";

constexpr std::string_view zoom_script = R"(
const calls = [...document.querySelectorAll(".call")].map((box) => (
  {box, start: +box.dataset.start, end: +box.dataset.end}));
for (const focus of calls) {
  focus.box.onclick = () => {
    const share = (weight) => 100 * weight / (focus.end - focus.start) + "%";
    for (const call of calls) {
      const start = Math.max(call.start, focus.start), end = Math.min(call.end, focus.end);
      call.box.setAttribute("x", share(start - focus.start));
      call.box.setAttribute("width", share(Math.max(end - start, 0)));
      call.box.classList.toggle("narrow", (end - start) * labelledPart < focus.end - focus.start);
    }
  };
}
)";

std::string escape_markup(std::string_view text) {
  std::string result;
  for (const char character : text) {
    const bool is_markup = std::string_view("<>&\"'").find(character) != std::string_view::npos;
    result += is_markup ? "&#" + std::to_string(character) + ";" : std::string(1, character);
  }
  return result;
}

std::string attribute(std::string_view name, const std::string& value) {
  return " " + std::string(name) + "=\"" + value + "\"";
}

// The functions of one file share a warm hue. Builtins are blue.
std::string colour_of(const ProfiledFunction& function) {
  const std::hash<std::string> hash;
  const std::size_t hue = function.is_lua() ? 8 + hash(function.file) % 48 : 205;
  return "hsl(" + std::to_string(hue) + ",85%," + std::to_string(72 + hash(function.name) % 9) + "%)";
}

// The place without its folders, which the tooltip has.
std::string short_place(const ProfiledFunction& function) {
  const std::size_t folder_end =
      function.file.starts_with('[') ? std::string::npos : function.file.find_last_of(platform::separators);
  return function.file.substr(folder_end + 1) + (function.line > 0 ? ":" + std::to_string(function.line) : "");
}

struct Box {
  const CallNode* node;
  Weight start;
  int depth;
};

// From the root up, with each node's callees from the widest.
std::vector<Box> lay_out(const Profile& profile) {
  std::vector<Box> boxes{{&profile.nodes[Profile::root], 0, 0}};
  for (std::size_t next = 0; next < boxes.size(); ++next) {
    const Box caller = boxes[next];
    std::vector<const CallNode*> callees;
    callees.reserve(caller.node->callees.size());
    for (const auto& [function, node] : caller.node->callees) callees.push_back(&profile.nodes[node]);
    std::ranges::sort(callees, [](const CallNode* a, const CallNode* b) {
      return a->total != b->total ? a->total > b->total : a->function < b->function;
    });
    Weight start = caller.start;
    for (const CallNode* callee : callees) {
      if (callee->total * narrowest_part >= profile.total()) boxes.push_back({callee, start, caller.depth + 1});
      start += callee->total;
    }
  }
  return boxes;
}

std::string draw_call(const Profile& profile, const Box& box, int top) {
  constexpr int decimals = 3;
  const Weight weight = box.node->total;
  const ProfiledFunction& function = profile.functions[box.node->function];
  std::string text = "<svg" + attribute("class", weight * labelled_part < profile.total() ? "call narrow" : "call") +
                     attribute("x", percentage(box.start, profile.total(), decimals)) +
                     attribute("width", percentage(weight, profile.total(), decimals)) +
                     attribute("y", std::to_string(top)) + attribute("height", std::to_string(row_height)) +
                     attribute("data-start", std::to_string(box.start)) +
                     attribute("data-end", std::to_string(box.start + weight)) + ">";
  text += "<title>" + escape_markup(function.label()) + ": " + amount(profile, weight) + ", " +
          percentage(weight, profile.total()) + "</title>";
  text += R"(<rect width="100%" height="100%" rx="3")" +
          attribute("fill", box.depth == 0 ? "#d6d3d1" : colour_of(function)) + "/>";
  text += R"(<text x="5" y="14">)" + escape_markup(function.name);
  if (function.is_lua()) text += R"(<tspan dx="6">)" + escape_markup(short_place(function)) + "</tspan>";
  return text + "</text></svg>\n";
}

}  // namespace

std::string draw_flame_graph(const Profile& profile, std::string_view title) {
  const std::vector<Box> boxes = lay_out(profile);
  const int deepest = boxes.back().depth;
  const int height = heading_height + (deepest + 1) * row_height + bottom_margin;
  const std::string note =
      profile.total() == 0
          ? "The run was too short to sample."
          : whole_amount(profile) + ". Each function stands on its caller; builtins are blue. Click to zoom.";

  std::string text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
  text +=
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="100%")" + attribute("height", std::to_string(height)) + ">\n";
  text.append(style).append(R"(<rect width="100%" height="100%" fill="#fff"/>)");
  text += R"(<text class="title" x="1%" y="24">)" + escape_markup(title) + "</text>\n";
  text += R"(<text class="note" x="1%" y="43">)" + note + "</text>\n";
  text += "<svg x=\"1%\" width=\"98%\">\n";
  for (const Box& box : boxes) text += draw_call(profile, box, heading_height + (deepest - box.depth) * row_height);
  text += "</svg>\n<script><![CDATA[\nconst labelledPart = " + std::to_string(labelled_part) + ";";
  return text.append(zoom_script).append("]]></script>\n</svg>\n");
}

}  // namespace perigee::tools
