#include "vm/tools/debugger/sites.h"

#include <algorithm>

#include "compiler/bytecode/proto_walk.h"
#include "compiler/dialect/numbers.h"
#include "vm/tools/debugger/control_flow.h"

namespace perigee::tools {
namespace {

bool is_declared_at(const Proto& proto, std::string_view name, int pc) {
  return std::ranges::any_of(proto.locals, [&](const LocalVariable& local) {
    return local.name == name && local.start_pc <= pc && pc < local.end_pc;
  });
}

// Whether the step starts the next iteration of a `for` whose body starts on another line.
bool repeats_header(const Proto& proto, int pc, const Step& step) {
  if (step.operation != Operation::for_loop && step.operation != Operation::iterator_call) return false;
  const int body = step.operation == Operation::for_loop ? step.target : decode(proto, pc + step.words).target;
  return proto.lines[body] != proto.lines[pc];
}

// Whether a line hook sees the first iteration as a jump back from the loop's end.
bool enters_loop_at_its_end(const Proto& proto, Operation operation) {
  return operation == Operation::iterator_prepare || operation == Operation::jump ||
         (operation == Operation::for_prepare && !rule::counts_loop_turns(*proto.dialect));
}

std::vector<Site> ways_into_line(const Proto& proto, const ControlFlow& flow, int line) {
  std::vector<Site> sites;
  Operation previous = Operation::invalid;
  for_each_step(proto, [&](int pc, const Step& step) {
    const Operation before = std::exchange(previous, step.operation);
    if (proto.lines[pc] != line || step.operation == Operation::prepare_varargs) return;
    if (std::ranges::none_of(sites, [&](const Site& site) { return flow.dominates(site.pc, pc); })) {
      sites.push_back({pc, Site::Kind::line});
    } else if (repeats_header(proto, pc, step)) {
      sites.push_back({pc, step.operation == Operation::iterator_call ? Site::Kind::loop : Site::Kind::line});
    } else if (flow.starts_loop(pc)) {
      sites.push_back({pc, enters_loop_at_its_end(proto, before) ? Site::Kind::line : Site::Kind::loop});
    }
  });
  return sites;
}

// The variables of a `for` start at each iteration. Any other starts once, unless a loop follows it at once.
bool starts_with_its_declaration(const Proto& proto, const ControlFlow& flow, const LocalVariable& local, int line) {
  bool is_of_loop = false;
  for_each_step(proto, [&](int, const Step& step) {
    is_of_loop |= (step.operation == Operation::for_loop || step.operation == Operation::iterator_loop) &&
                  step.target == local.start_pc;
  });
  return is_of_loop || proto.lines[local.start_pc] == line || !flow.starts_loop(local.start_pc);
}

}  // namespace

int nearest_own_line(const Proto& proto, int line) {
  int nearest = 0;
  for (int pc = proto.lines.empty() ? 0 : entry_site(proto).pc; pc < std::ssize(proto.lines);
       pc += decode(proto, pc).words) {
    if (proto.lines[pc] >= line && (nearest == 0 || proto.lines[pc] < nearest)) nearest = proto.lines[pc];
  }
  return nearest;
}

int nearest_line_with_code(const Proto& main, int line) {
  int nearest = 0;
  for_each_function(main, [&](const Proto& proto) {
    const int own = nearest_own_line(proto, line);
    if (own != 0 && (nearest == 0 || own < nearest)) nearest = own;
  });
  return nearest;
}

std::vector<Site> sites_on_line(const Proto& proto, int line, const std::set<std::string>& needed_names) {
  if (std::ranges::find(proto.lines, line) == proto.lines.end()) return {};
  const ControlFlow flow(proto);
  std::vector<Site> sites = ways_into_line(proto, flow, line);
  if (sites.empty()) return sites;

  std::vector<const LocalVariable*> awaited;
  for (const LocalVariable& local : proto.locals) {
    const bool is_new_here = local.start_pc > 0 && local.start_pc < local.end_pc &&
                             proto.lines[local.start_pc - 1] == line && needed_names.contains(std::string(local.name));
    if (is_new_here && !is_declared_at(proto, local.name, sites.front().pc) &&
        std::ranges::find(proto.captures, local.name, &Capture::name) == proto.captures.end())
      awaited.push_back(&local);
  }
  const auto has_them = [&](int pc) {
    return std::ranges::all_of(awaited, [&](const auto* local) { return is_declared_at(proto, local->name, pc); });
  };
  std::vector<Site> later;
  std::ranges::copy_if(sites, std::back_inserter(later), [&](const Site& site) { return has_them(site.pc); });
  for (const LocalVariable* local : awaited) {
    if (has_them(local->start_pc) && std::ranges::find(later, local->start_pc, &Site::pc) == later.end() &&
        starts_with_its_declaration(proto, flow, *local, line))
      later.push_back({local->start_pc, Site::Kind::line});
  }
  return later.empty() ? sites : later;
}

Site entry_site(const Proto& proto) {
  const Step first = decode(proto, 0);
  return {first.operation == Operation::prepare_varargs ? first.words : 0, Site::Kind::entry};
}

}  // namespace perigee::tools
