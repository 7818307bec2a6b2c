// Decides whether a breakpoint or a watchpoint that the program has met stops it.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "vm/tools/debugger/scope.h"

namespace perigee::tools {

// Which hits count, by their number from 1: "5" or "== 5", "> 5", ">= 5", "< 5", "<= 5" or "% 5".
struct HitCondition {
  static std::optional<HitCondition> parse(std::string_view text);
  [[nodiscard]] bool holds(std::int64_t hit) const { return hit >= first && hit <= last && hit % period == 0; }

  std::int64_t first = 1;
  std::int64_t last = INT64_MAX;
  std::int64_t period = 1;
};

// Why the text is no expression, or nothing. A condition such as `i = 3` must not assign and then never stop.
std::string expression_problem(std::string_view text, CompileFunction compile, const Dialect& dialect);

struct Trigger {
  // The variables that its expressions read.
  [[nodiscard]] std::set<std::string> free_names(CompileFunction compile, const Dialect& dialect) const;

  // Whether the condition is true. If it fails, that counts as true, and `problem` gets the error.
  [[nodiscard]] bool condition_holds(Thread& running, const Scope& scope, std::string& problem) const;
  // The log message, with the values of its expressions.
  [[nodiscard]] std::string interpolate(Thread& running, const Scope& scope) const;

  std::string condition = {};
  HitCondition hit_condition = {};
  std::string log_message = {};  // shown in place of a stop; it may hold {expressions}
  std::int64_t hit_count = 0;    // how often the condition was true
};

}  // namespace perigee::tools
