#include "vm/tools/debugger/breakpoints.h"

#include <algorithm>

#include "compiler/bytecode/proto_walk.h"
#include "vm/platform/paths.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/tools/debugger/function_lookup.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

bool is_meant(const Source& source, const Breakpoint& breakpoint) {
  if (breakpoint.source_id != 0) return source.id == breakpoint.source_id;
  const auto fits = [&](const std::string& path) {
    return !path.empty() && platform::with_slashes("/" + path).ends_with(platform::with_slashes("/" + breakpoint.file));
  };
  if (source.path.empty()) return fits(source.name);
  return breakpoint.real_file.empty()
             ? fits(source.path) || fits(source.spelled_path) || real_path(breakpoint.file) == source.path
             : source.path == breakpoint.real_file;
}

}  // namespace

std::string resolve_in_file(const State& state, const std::string& path, Breakpoint& breakpoint) {
  constexpr const char* not_yet = "no loaded code is there yet";
  if (!is_regular_file(path)) return not_yet;
  const SourceFile file = read_source_file(path.c_str(), Heap::unlimited);
  if (!file.failure.empty()) return file.failure;
  const LoadResult result = state.compile(file.bytes, file.chunk_name, state.dialect, system_memory());
  if (result.chunk == nullptr) return breakpoint.function.empty() ? result.message : not_yet;
  if (breakpoint.function.empty()) {
    breakpoint.resolved_line = nearest_line_with_code(*result.chunk->main, breakpoint.line);
    return breakpoint.resolved_line != 0 ? "" : "there is no code from that line on";
  }
  const auto found = functions_defined_as(Source(0, *result.chunk->main, std::nullopt, nullptr), breakpoint.function);
  if (found.empty()) return not_yet;
  breakpoint.resolved_line = found[0]->lines[entry_site(*found[0]).pc];
  return {};
}

const Breakpoint& Breakpoints::add(Breakpoint breakpoint) {
  breakpoint.real_file = real_path(breakpoint.file);
  const int id = breakpoint.id;
  Breakpoint& added = breakpoints_[id] = std::move(breakpoint);
  for (const Source* source : sources_.all()) place(added, *source);
  place_by_value();
  return added;
}

bool Breakpoints::remove(int id) {
  for (auto& [main, functions] : placements_) {
    for (auto& [proto, placements] : functions)
      std::erase_if(placements, [id](const auto& each) { return each.second.id == id; });
  }
  return breakpoints_.erase(id) != 0;
}

void Breakpoints::place_in(const Source& source) {
  for (auto& [id, breakpoint] : breakpoints_) place(breakpoint, source);
}

std::vector<Function*> Breakpoints::place_by_value() {
  std::vector<Function*> changed;
  for (auto& [id, breakpoint] : breakpoints_) {
    if (breakpoint.function.empty()) continue;
    for (const Value& value : functions_reached_by(state_, breakpoint.function)) {
      Function* function = value.is_closure() ? value.as_closure()->function : nullptr;
      const Source* source = function != nullptr ? sources_.of(*function) : nullptr;
      if (source != nullptr && place_at_entry(breakpoint, *source, *function->proto)) changed.push_back(function);
    }
  }
  return changed;
}

Breakpoint* Breakpoints::find(int id) {
  const auto found = breakpoints_.find(id);
  return found != breakpoints_.end() ? &found->second : nullptr;
}

const Breakpoints::Placements& Breakpoints::in(const Function& function) const {
  static const Placements none;
  const auto chunk = placements_.find(function.chunk->chunk->main);
  if (chunk == placements_.end()) return none;
  const auto found = chunk->second.find(function.proto);
  return found != chunk->second.end() ? found->second : none;
}

void Breakpoints::place(Breakpoint& breakpoint, const Source& source) {
  if (!breakpoint.function.empty()) {
    for (const Proto* proto : functions_defined_as(source, breakpoint.function))
      place_at_entry(breakpoint, source, *proto);
    return;
  }
  if (!is_meant(source, breakpoint)) return;
  const int line = nearest_line_with_code(source.main, breakpoint.line);
  if (line == 0) return;
  const std::set<std::string> names = breakpoint.trigger.free_names(state_.compile, state_.dialect);
  for_each_function(source.main, [&](const Proto& proto) {
    for (const Site& site : sites_on_line(proto, line, names))
      placements_[&source.main][&proto].emplace(site.pc, Placement{breakpoint.id, site.kind});
  });
  resolve_to(breakpoint, line);
}

bool Breakpoints::place_at_entry(Breakpoint& breakpoint, const Source& source, const Proto& proto) {
  Placements& placements = placements_[&source.main][&proto];
  const auto is_this = [&](const auto& each) { return each.second.id == breakpoint.id; };
  if (proto.lines.empty() || std::ranges::any_of(placements, is_this)) return false;
  const Site site = entry_site(proto);
  placements.emplace(site.pc, Placement{breakpoint.id, site.kind});
  if (breakpoint.resolved_line == 0) resolve_to(breakpoint, proto.lines[site.pc]);
  return true;
}

void Breakpoints::resolve_to(Breakpoint& breakpoint, int line) {
  if (std::exchange(breakpoint.resolved_line, line) != line) on_resolved_(breakpoint);
}

}  // namespace perigee::tools
