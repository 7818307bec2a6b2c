#include "vm/tools/coverage/source.h"

#include <fmt/format.h>

#include <algorithm>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "compiler/bytecode/chunk_io.h"
#include "vm/platform/system/files.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/tools/coverage/counters.h"
#include "vm/tools/definitions.h"

namespace perigee::tools {
namespace {

constexpr std::string_view version_prefix = "perigee-";

}  // namespace

CoveredSource::CoveredSource(std::string text, CompileFunction compile)
    : text_(std::move(text)),
      version_(fmt::format("{}{:016x}", version_prefix, XXH64(text_.data(), text_.size(), 0))),
      lines_(scan_lines(text_)),
      compile_(compile) {}

std::optional<CoveredSource> CoveredSource::read(const std::string& path, CompileFunction compile) {
  if (!platform::has_type(path, platform::FileType::file)) return std::nullopt;
  const SourceFile file = read_source_file(path.c_str(), Heap::unlimited);
  if (!file.failure.empty() || is_binary_chunk(file.bytes)) return std::nullopt;
  return CoveredSource(std::string(file.bytes), compile);
}

bool CoveredSource::is_version(std::string_view text) { return text.starts_with(version_prefix); }

std::optional<FileCoverage> CoveredSource::outline(const Dialect& dialect) const {
  const LoadResult result = compile_ != nullptr ? compile_(text_, "=?", dialect, system_memory()) : LoadResult();
  if (result.chunk == nullptr) return std::nullopt;
  FileCoverage file;
  for_each_definition(*result.chunk->main, [&](const Proto& proto, std::optional<std::string> name) {
    FunctionCounters(proto, std::move(name)).add_to(file);
  });
  return file;
}

FileCoverage CoveredSource::outline_in_any(const Dialect& preferred) const {
  std::optional<FileCoverage> file = outline(preferred);
  if (!file) file = outline(default_dialect);
  for (const Dialect* dialect : dialects) {
    if (!file) file = outline(*dialect);
  }
  if (file) return std::move(*file);
  FileCoverage broken;
  for (int line = 1; line <= std::ssize(lines_); ++line) {
    if (lines_[line - 1].has_token) broken.lines[line] = 0;
  }
  return broken;
}

FileCoverage CoveredSource::normalize(FileCoverage counts, const Dialect& dialect) const {
  remove_uncounted(counts);
  counts.count_function_lines();
  if (&dialect != &default_dialect && !counts.tests.empty()) {
    if (const std::optional<FileCoverage> model = outline(default_dialect)) counts.order_outcomes_like(*model);
  }
  return counts;
}

// Generated code that is loaded under a file's name may have more lines than the file.
bool CoveredSource::is_counted(int line) const {
  return line >= 1 && line <= std::ssize(lines_) && !lines_[line - 1].is_disabled;
}

void CoveredSource::remove_uncounted(FileCoverage& counts) const {
  // A function with nothing but disabled statements goes too, or its first line would still be missed.
  std::erase_if(counts.functions, [&](const auto& entry) {
    const FileCoverage::FunctionCount& function = entry.second;
    bool has_disabled = false;
    bool has_counted = false;
    for (auto line = counts.lines.upper_bound(function.line);
         !has_counted && line != counts.lines.end() && line->first < function.last_line; ++line) {
      (is_counted(line->first) ? has_counted : has_disabled) = true;
    }
    return !is_counted(function.line) || (has_disabled && !has_counted);
  });
  std::erase_if(counts.lines, [&](const auto& entry) { return !is_counted(entry.first); });
  std::erase_if(counts.tests, [&](const auto& entry) { return !is_counted(entry.first.first); });
}

}  // namespace perigee::tools
