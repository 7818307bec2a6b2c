#include "vm/tools/coverage/coverage.h"

#include <fnmatch.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/proto_walk.h"
#include "vm/tools/coverage/lcov_file.h"
#include "vm/tools/definitions.h"
#include "vm/tools/output_file.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

constexpr std::array installed_files{"/usr/bin", "/usr/local/bin", "*/share/lua", "*/lib/lua", "*/lib/luarocks"};

// A relative pattern may match any end of the path.
bool matches(const std::string& pattern, const std::string& path) {
  std::string whole = pattern.starts_with('/') ? pattern : "*/" + pattern.substr(pattern.starts_with("./") ? 2 : 0);
  if (whole.ends_with('/')) whole.pop_back();
  return fnmatch(whole.c_str(), path.c_str(), FNM_LEADING_DIR) == 0;
}

}  // namespace

Coverage::Coverage(State& state, CoverageOptions options)
    : state_(state), options_(std::move(options)), folder_(real_path(".")), process_(getpid()) {}

Complaint Coverage::start() {
  state_.monitor = this;
  if (options_.file.empty()) return {};
  Complaint complaint = add_to_lcov_file(options_.file, {});
  if (!options_.file.starts_with('/')) options_.file.insert(0, folder_ + "/");
  return complaint;
}

Complaint Coverage::finish(int /*exit_status*/) {
  // A child that a C module has forked leaves the report to its parent.
  if (std::exchange(is_finished_, true) || getpid() != process_) return {};
  if (!options_.file.empty()) return add_to_lcov_file(options_.file, report());
  return write_all(STDERR_FILENO, write_coverage_table(report(), folder_)) ? Complaint() : cannot("write the coverage");
}

bool Coverage::is_chosen(const std::string& path) const {
  const auto fits = [&](const std::string& pattern) { return matches(pattern, path); };
  if (path.empty() || path.find('\n') != std::string::npos || std::ranges::any_of(options_.excluded, fits))
    return false;
  return options_.included.empty() ? std::ranges::none_of(installed_files, fits)
                                   : std::ranges::any_of(options_.included, fits);
}

void Coverage::chunk_loaded(const Proto& main) {
  // A dead chunk may have lain at the same addresses.
  for_each_function(main, [&](const Proto& proto) { by_proto_.erase(&proto); });
  // A function that was dumped by itself is not its file.
  const std::string path = main.line_defined == 0 ? source_path(main) : "";
  if (!is_chosen(path)) return;

  std::deque<FunctionCounters>& functions =
      chunks_[{path, std::hash<std::string>()(write_chunk(main, true)) + main.lines.size()}];
  std::size_t index = 0;
  for_each_definition(main, [&](const Proto& proto, std::optional<std::string> name) {
    if (proto.lines.empty() || proto.source != main.source) return;
    if (index == functions.size()) functions.emplace_back(proto, std::move(name));
    by_proto_[&proto] = &functions[index++];
  });
}

CoverageReport Coverage::report() const {
  CoverageReport report;
  for (const auto& [key, functions] : chunks_) {
    FileCoverage file;
    for (const FunctionCounters& function : functions) function.add_to(file);
    if (!file.lines.empty()) report[key.first].add(file);
  }
  return report;
}

}  // namespace perigee::tools
