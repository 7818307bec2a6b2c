// The REPL's own `_`, `help` and `exit`.
//
// Each is a global only while an input runs that uses it, and only if the program has nothing of that name. So no
// program finds them among its globals, and one that tests a flag named `exit` finds nil.
#pragma once

#include <string_view>
#include <vector>

#include "cmd/shell/diagnosis/members.h"

namespace perigee::shell {

class LentGlobals {
 public:
  // `offers` is a table that has each name's value, and keeps it reachable until the end of the scope.
  LentGlobals(State& state, Value offers, std::string_view input);
  LentGlobals(const LentGlobals&) = delete;
  LentGlobals& operator=(const LentGlobals&) = delete;
  ~LentGlobals();

 private:
  State& state_;
  Value offers_;
  Rooted globals_;
  std::vector<Value> names_;
};

// Whether the program has a variable of that name.
bool is_taken(State& state, const Members& locals, std::string_view name);

}  // namespace perigee::shell
