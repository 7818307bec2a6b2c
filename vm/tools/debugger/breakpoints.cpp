#include "vm/tools/debugger/breakpoints.h"

#include <algorithm>
#include <limits>

#include "compiler/bytecode/proto_walk.h"
#include "compiler/bytecode/step.h"
#include "vm/tools/definitions.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

template <typename Visitor>
void for_each_line_step(const Proto& proto, Visitor visit) {
  for (int pc = 0; pc < std::ssize(proto.lines);) {
    const Step step = decode(proto, pc);
    if (step.operation != Operation::prepare_varargs) visit(pc, proto.lines[pc]);
    pc += step.words;
  }
}

// "pop" and "Queue:pop" both name Queue.pop.
bool has_name(std::string_view defined, std::string wanted) {
  std::ranges::replace(wanted, ':', '.');
  return defined == wanted || defined.ends_with("." + wanted);
}

}  // namespace

void Breakpoints::add_chunk(const Proto& main) {
  chunks_.push_back(&main);
  const std::string path = source_path(main);
  for_each_function(main, [&](const Proto& proto) { paths_[&proto] = path; });
  for (auto& [id, breakpoint] : breakpoints_) resolve(breakpoint, main);
}

const Breakpoint& Breakpoints::add(Breakpoint breakpoint) {
  breakpoint.id = ++last_id_;
  if (std::string path = real_path(breakpoint.file); !path.empty()) breakpoint.file = std::move(path);
  Breakpoint& added = breakpoints_[last_id_] = std::move(breakpoint);
  for (const Proto* main : chunks_) resolve(added, *main);
  return added;
}

bool Breakpoints::remove(int id) {
  for (auto& [proto, sites] : sites_) std::erase_if(sites, [id](const auto& site) { return site.second == id; });
  return breakpoints_.erase(id) != 0;
}

const std::multimap<int, int>& Breakpoints::in(const Proto& proto) const {
  static const std::multimap<int, int> none;
  const auto found = sites_.find(&proto);
  return found != sites_.end() ? found->second : none;
}

const std::string& Breakpoints::path_of(const Proto& proto) const {
  static const std::string none;
  const auto found = paths_.find(&proto);
  return found != paths_.end() ? found->second : none;
}

// A line's place in a function is its first step there.
void Breakpoints::resolve(Breakpoint& breakpoint, const Proto& main) {
  const auto place_in = [&](const Proto& proto, int wanted_line) {
    bool is_placed = false;
    for_each_line_step(proto, [&](int pc, int line) {
      if ((wanted_line != 0 && line != wanted_line) || std::exchange(is_placed, true)) return;
      sites_[&proto].emplace(pc, breakpoint.id);
      breakpoint.resolved_line = line;
    });
  };
  if (!breakpoint.function.empty()) {
    return for_each_definition(main, [&](const Proto& proto, const std::optional<std::string>& name) {
      if (name && has_name(*name, breakpoint.function)) place_in(proto, 0);
    });
  }
  const std::string& path = path_of(main);
  if (path.empty() || (path != breakpoint.file && !path.ends_with("/" + breakpoint.file))) return;
  int nearest = std::numeric_limits<int>::max();
  for_each_function(main, [&](const Proto& proto) {
    for_each_line_step(proto,
                       [&](int, int line) { nearest = line >= breakpoint.line ? std::min(nearest, line) : nearest; });
  });
  for_each_function(main, [&](const Proto& proto) { place_in(proto, nearest); });
}

}  // namespace perigee::tools
