// Local variables that last from one input to the next.
//
// Each input is compiled as a function inside one that declares the lasting variables, so to the input they are
// upvalues. After each of its own outermost `local` statements, it stores a closure over the new variable in a table:
//
//     local kept, x; return function(...) local y = x + 1 kept.y = function() return y end; print(y) end
//
// The inner function becomes the chunk, and its upvalues are joined to those of the stored closures. So all inputs and
// their closures share one variable, and it outlasts an error later in the input that declared it.
#pragma once

#include <string>
#include <string_view>

#include "cmd/shell/diagnosis/members.h"
#include "vm/runtime/state.h"

namespace perigee::shell {

class LastingLocals {
 public:
  explicit LastingLocals(State& state) : state_(state), kept_(state, new_table(state)) {}

  // `source` compiles on its own, but may still fail here by assigning to a constant.
  [[nodiscard]] LoadResult compile(std::string_view source) const;

  // A closure of a chunk from `compile`. It is not rooted.
  Closure* instantiate(std::unique_ptr<Chunk> chunk) const;

  // The variables with their present values.
  [[nodiscard]] Members values() const;

 private:
  // The closure whose one upvalue is the variable, or null.
  [[nodiscard]] Closure* holder_of(std::string_view name) const;
  [[nodiscard]] std::string declare_variables_of(std::string_view source) const;

  State& state_;
  Rooted kept_;  // a holder under each variable's name, and `true` under constant_key(name)
};

}  // namespace perigee::shell
