#include "vm/tools/coverage/counters.h"

#include <algorithm>
#include <limits>
#include <set>
#include <vector>

#include "compiler/bytecode/operations.h"
#include "compiler/bytecode/step.h"
#include "compiler/dialect/numbers.h"

namespace perigee::tools {
namespace {

bool goes_on(Operation operation) {
  return operation != Operation::jump && operation != Operation::move_and_skip &&
         operation != Operation::iterator_prepare && operation != Operation::return_values;
}

bool is_loop_step(Operation operation) {
  return operation == Operation::for_prepare || operation == Operation::for_loop ||
         operation == Operation::iterator_loop;
}

// The edges of the steps that can run.
std::vector<Edge> edges_of(const Proto& proto) {
  std::vector<Edge> edges;
  std::vector<bool> is_reached(proto.code.size());
  for (std::vector<int> pending{0}; !pending.empty();) {
    const int pc = pending.back();
    pending.pop_back();
    if (is_reached[pc]) continue;
    is_reached[pc] = true;
    const Step step = decode(proto, pc);
    if (goes_on(step.operation)) pending.push_back(edges.emplace_back(Edge{pc, pc + step.words}).to);
    if (has_target(step.operation)) pending.push_back(edges.emplace_back(Edge{pc, step.target, true}).to);
  }
  return edges;
}

int count_tests_on(const FileCoverage& file, int line) {
  const auto later = file.tests.upper_bound({line, std::numeric_limits<int>::max()});
  return later != file.tests.begin() && std::prev(later)->first.first == line ? std::prev(later)->first.second + 1 : 0;
}

}  // namespace

FunctionCounters::FunctionCounters(const Proto& proto, std::optional<std::string> name)
    : name_(proto.line_defined == 0 ? "" : std::move(name).value_or("(anonymous)")),
      line_defined_(proto.line_defined),
      last_line_defined_(proto.last_line_defined) {
  const bool has_prologue = decode(proto, 0).operation == Operation::prepare_varargs;
  edges_[{Edge::caller, 0}].new_line = has_prologue ? 0 : proto.lines[0];

  const std::vector<Edge> edges = edges_of(proto);
  std::set<int> loop_targets;
  for (const Edge& edge : edges) {
    if (edge.is_jump && is_loop_step(decode(proto, edge.from).operation)) loop_targets.insert(edge.to);
  }
  for (const Edge& edge : edges) {
    const Step step = decode(proto, edge.from);
    const Operation operation = step.operation;
    const bool enters_loop =
        operation == Operation::for_prepare && !edge.is_jump && !rule::counts_loop_turns(*proto.dialect);
    const bool starts_line = edge.to <= edge.from || proto.lines[edge.to] != proto.lines[edge.from] || enters_loop ||
                             operation == Operation::prepare_varargs;
    const bool leaves_test = is_jump(operation) && operation != Operation::jump;
    if (!starts_line && !leaves_test && !loop_targets.contains(edge.to)) continue;
    edges_[edge] = {.new_line = starts_line ? proto.lines[edge.to] : 0,
                    .test_line = leaves_test ? proto.lines[edge.from] : 0,
                    .jumps_if_true = step.expected,
                    .is_derived = edge.is_jump && is_loop_step(operation)};
  }
  for (const int target : loop_targets) edges_[{Edge::anywhere, target}];
}

std::uint64_t* FunctionCounters::find(Edge edge) {
  const auto found = edges_.find(edge);
  return found != edges_.end() ? &found->second.negated_count : nullptr;
}

void FunctionCounters::add_to(FileCoverage& file) const {
  std::map<int, std::uint64_t> unexplained;  // arrivals, by step
  for (const auto& [edge, counted] : edges_) {
    unexplained[edge.to] += edge.from == Edge::anywhere ? 0 - counted.negated_count : counted.negated_count;
  }
  std::map<int, int> test_numbers;  // by pc
  for (const auto& [edge, counted] : edges_) {
    const auto derived = std::max<std::int64_t>(static_cast<std::int64_t>(unexplained[edge.to]), 0);
    const std::uint64_t count = counted.is_derived ? derived : 0 - counted.negated_count;
    if (counted.new_line != 0) file.lines[counted.new_line] += count;
    if (counted.test_line != 0) {
      const int number = test_numbers.try_emplace(edge.from, count_tests_on(file, counted.test_line)).first->second;
      FileCoverage::TestCount& test = file.tests[{counted.test_line, number}];
      test.outcomes[edge.is_jump ? 1 : 0] = count;
      test.jumps_if_true = counted.jumps_if_true;
    }
    if (edge.from != Edge::caller || name_.empty()) continue;
    // LCOV knows a function by its name alone.
    std::string name = name_ + ":" + std::to_string(line_defined_);
    std::ranges::replace_if(name, [](unsigned char byte) { return byte == ',' || byte < ' '; }, '_');
    while (file.functions.contains(name)) name += '+';
    file.functions[name] = {line_defined_, count, last_line_defined_};
  }
}

}  // namespace perigee::tools
