#include "vm/tools/coverage/coverage.h"

#include <fmt/format.h>

#include <set>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/proto_walk.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/processes.h"
#include "vm/platform/system/raw_files.h"
#include "vm/tools/coverage/lcov_file.h"
#include "vm/tools/definitions.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

// The path by which a file was loaded, which may lead through links. Empty if it goes up on its way.
std::string path_as_loaded(const Proto& main) {
  const std::string spelled = platform::with_slashes(std::string(main.source->substr(1)));
  std::string_view name = spelled;
  while (name.starts_with("./")) name.remove_prefix(2);
  if (name.find("../") != std::string_view::npos) return {};
  return (platform::has_root(name) ? "" : real_path(".") + "/") + std::string(name);
}

}  // namespace

Coverage::Coverage(State& state, CoverageOptions options)
    : state_(state),
      options_(std::move(options)),
      folder_(real_path(".")),
      selection_(folder_, options_.included, options_.excluded),
      process_(platform::own_process_id()) {}

Complaint Coverage::start() {
  state_.monitor = this;
  if (options_.file.empty()) return {};
  Complaint complaint = check_lcov_file(options_.file);
  if (!platform::has_root(options_.file)) options_.file.insert(0, folder_ + "/");
  return complaint;
}

Complaint Coverage::finish(int /*exit_status*/) {
  // A child that a C module has forked leaves the report to its parent.
  if (std::exchange(is_finished_, true) || platform::own_process_id() != process_) return {};
  const CoverageRun run = collect();
  if (options_.file.empty()) {
    if (!platform::write_all(platform::standard_error, write_coverage_table(run.report, folder_)))
      return cannot("write the coverage");
    return check_minimum(totals_of(run.report));
  }
  LineTotals lines;
  const Complaint complaint = change_lcov_file(options_.file, [&](LcovText& lcov) {
    add_run(lcov, run);
    lines = totals_in(lcov, run);
  });
  return complaint ? complaint : check_minimum(lines);
}

void Coverage::chunk_loaded(const Proto& main) {
  // A dead chunk may have lain at the same addresses.
  for_each_function(main, [&](const Proto& proto) { by_proto_.erase(&proto); });
  // A function that was dumped by itself is not its file.
  const std::string path = main.line_defined == 0 ? source_path(main) : "";
  if (path.empty() || !selection_.chooses(path, path_as_loaded(main))) return;
  std::optional<CoveredSource> source = CoveredSource::read(path, state_.compile);
  if (!source) return;

  LoadedFile& file = files_.try_emplace(path, LoadedFile{*source, {}}).first->second;
  file.source = std::move(*source);
  std::deque<FunctionCounters>& functions =
      file.versions[file.source.version()][std::hash<std::string>()(write_chunk(main, false))];
  std::size_t index = 0;
  for_each_definition(main, [&](const Proto& proto, std::optional<std::string> name) {
    if (proto.lines.empty() || proto.source != main.source) return;
    if (index == functions.size()) functions.emplace_back(proto, std::move(name));
    by_proto_[&proto] = &functions[index++];
  });
}

CoverageRun Coverage::collect() const {
  CoverageRun run{{}, {}, &state_.dialect, state_.compile};
  const auto add = [&](const std::string& path, const CoveredSource& source, FileCoverage counts) {
    counts = source.normalize(std::move(counts), state_.dialect);
    if (counts.lines.empty()) return;
    run.report.emplace(path, std::move(counts));
    run.sources.emplace(path, source);
  };
  for (const auto& [path, file] : files_) {
    FileCoverage sum;
    for (const auto& [hash, functions] : file.versions.at(file.source.version())) {
      FileCoverage counts;
      for (const FunctionCounters& function : functions) function.add_to(counts);
      sum.add(counts);
    }
    add(path, file.source, std::move(sum));
  }
  for (const std::string& path : selection_.find_included()) {
    if (files_.contains(path)) continue;
    if (const auto source = CoveredSource::read(path, state_.compile))
      add(path, *source, source->outline_in_any(state_.dialect));
  }
  return run;
}

// Of the chosen files that this run or an earlier one has covered. Other tools may have added files in other languages.
LineTotals Coverage::totals_in(const LcovText& lcov, const CoverageRun& run) const {
  std::set<std::string> paths;
  for (const LcovRecord& record : lcov.records) {
    const bool is_lua = CoveredSource::is_version(record.version) || record.path.ends_with(".lua");
    if (run.report.contains(record.path) ||
        (is_lua && platform::has_root(record.path) && selection_.chooses(record.path)))
      paths.insert(record.path);
  }
  CoverageReport lines;
  for (const LcovRecord& record : lcov.records) {
    if (paths.contains(record.path)) record.mark_lines_in(lines[record.path]);
  }
  return totals_of(lines);
}

Complaint Coverage::check_minimum(LineTotals lines) const {
  const double least = options_.least_percent;
  if (least == 0) return {};
  if (lines.found == 0) return fmt::format("no line was covered, which is below the minimum of {}%", least);
  if (100.0 * lines.run / lines.found >= least) return {};
  const std::size_t hundredths = lines.run * 10000 / lines.found;
  return fmt::format("{} of {} lines ran ({}.{:02}%), which is below the minimum of {}%", lines.run, lines.found,
                     hundredths / 100, hundredths % 100, least);
}

}  // namespace perigee::tools
