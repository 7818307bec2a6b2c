#include "vm/tools/coverage/lcov_merge.h"

#include <algorithm>
#include <cerrno>
#include <iterator>
#include <utility>
#include <vector>

#include "vm/platform/system/files.h"

namespace perigee::tools {
namespace {

using RecordGroup = std::vector<LcovRecord*>;  // those of one source file

template <typename Map>
bool has_all_keys(const Map& whole, const Map& part) {
  return std::ranges::all_of(part, [&](const auto& entry) { return whole.contains(entry.first); });
}

// The counts of a record that names no version, if its lines and functions are those of the source in some dialect.
std::optional<FileCoverage> recognize(const LcovRecord& record, const CoveredSource& source, const Dialect& likely) {
  std::optional<FileCoverage> counts = record.counts();
  if (!counts) return std::nullopt;
  FileCoverage complete = *counts;
  complete.count_function_lines();

  FileCoverage possible;
  const Dialect* its_dialect = nullptr;
  FileCoverage its_outline;
  for (const Dialect* dialect : dialects) {
    std::optional<FileCoverage> outline = source.outline(*dialect);
    if (!outline) continue;
    const FileCoverage required = source.normalize(*outline, default_dialect);
    outline->count_function_lines();
    possible.lines.insert(outline->lines.begin(), outline->lines.end());
    possible.functions.insert(outline->functions.begin(), outline->functions.end());
    if (!has_all_keys(complete.lines, required.lines) || !has_all_keys(complete.functions, required.functions))
      continue;
    // The closest fit is the one with the most lines.
    const std::size_t size = outline->lines.size();
    if (size > its_outline.lines.size() || (size == its_outline.lines.size() && dialect == &likely)) {
      its_dialect = dialect;
      its_outline = std::move(*outline);
    }
  }
  if (its_dialect == nullptr || !has_all_keys(possible.lines, complete.lines) ||
      !has_all_keys(possible.functions, complete.functions)) {
    return std::nullopt;
  }
  for (auto& [name, function] : counts->functions) function.last_line = possible.functions[name].last_line;
  for (auto& [place, test] : counts->tests) test.jumps_if_true = its_outline.tests[place].jumps_if_true;
  // A record that we wrote without a version has its own dialect's order of outcomes.
  return source.normalize(std::move(*counts), record.has_own_form() ? *its_dialect : default_dialect);
}

void drop_other_versions(const RecordGroup& records, const std::string& version) {
  for (LcovRecord* record : records) {
    if (CoveredSource::is_version(record->version) && record->version != version) record->body.clear();
  }
}

// Whether the run's counts are for the text that the file has now. genhtml stops at a temporary file that is gone.
bool is_current(const std::string& path, const CoverageRun& run) {
  const std::optional<CoveredSource> now = CoveredSource::read(path, run.compile);
  return now ? now->version() == run.sources.at(path).version()
             : platform::find_status(path, platform::Links::follow) || errno != ENOENT;
}

// A file that is not there may be on another machine, so nothing says that its records are outdated.
void drop_outdated(const std::string& path, const RecordGroup& records, const CoverageRun& run) {
  const auto is_ours = [](const LcovRecord* record) { return CoveredSource::is_version(record->version); };
  if (std::ranges::none_of(records, is_ours)) return;
  if (const auto now = CoveredSource::read(path, run.compile)) drop_other_versions(records, now->version());
}

// Gives a record to append, unless the counts have gone into one of `records`.
std::optional<LcovRecord> add_file(const LcovText& lcov, const std::string& path, const RecordGroup& records,
                                   const CoverageRun& run) {
  const CoveredSource& source = run.sources.at(path);
  drop_other_versions(records, source.version());

  FileCoverage sum;
  LcovRecord* target = nullptr;
  bool has_foreign_version = false;
  for (LcovRecord* record : records) {
    has_foreign_version |= !record->version.empty() && !CoveredSource::is_version(record->version);
    if (record->body.empty() || record->has_test_name) continue;
    const std::optional<FileCoverage> counts = record->version.empty() ? recognize(*record, source, *run.dialect)
                                               : record->version == source.version() ? record->counts()
                                                                                     : std::nullopt;
    if (counts) sum.add(*counts);
    if (counts && target == nullptr) target = record;
    if (counts || record->has_own_form()) record->body.clear();
  }
  sum.add(run.report.at(path));
  // lcov stops at a source file that has two versions.
  LcovRecord record = lcov.make_record(path, source.version(), has_foreign_version, sum);
  if (target == nullptr) return record;
  record.lead = std::move(target->lead);
  *target = std::move(record);
  return std::nullopt;
}

}  // namespace

void add_run(LcovText& lcov, const CoverageRun& run) {
  std::map<std::string, RecordGroup> by_path;
  for (LcovRecord& record : lcov.records) by_path[record.path].push_back(&record);
  for (const auto& [path, file] : run.report) by_path.try_emplace(path);

  std::vector<LcovRecord> added;
  for (const auto& [path, records] : by_path) {
    if (!run.report.contains(path) || !is_current(path, run)) {
      drop_outdated(path, records, run);
    } else if (std::optional<LcovRecord> record = add_file(lcov, path, records, run)) {
      added.push_back(std::move(*record));
    }
  }
  if (!added.empty()) added.front().lead.insert(0, std::exchange(lcov.tail, {}));
  std::ranges::move(added, std::back_inserter(lcov.records));
}

}  // namespace perigee::tools
