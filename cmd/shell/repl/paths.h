// Finds the value of a path, such as `a.b[1]["c"]`, without running Lua code.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/editor/syntax.h"

namespace perigee::shell {

using Pieces = std::vector<std::string_view>;

// The tokens but for comments.
Pieces pieces_of(const editor::Syntax& syntax);

class PathReader {
 public:
  PathReader(State& state, const Members& locals) : state_(state), locals_(locals) {}

  [[nodiscard]] Value environment() const;

  // The value of the path that the pieces end with, where `a:b` is `a.b`. Nil if finding it would take a call.
  [[nodiscard]] Value evaluate(std::span<const std::string_view> pieces, int depth = 0) const;

 private:
  [[nodiscard]] Value evaluate_atom(std::string_view piece) const;

  State& state_;
  const Members& locals_;
};

}  // namespace perigee::shell
