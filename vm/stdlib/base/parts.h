// The parts of the basic library. Each adds its functions to the table of globals.
#pragma once

#include "vm/stdlib/library.h"

namespace perigee {

void add_collector_function(State& state, Table* globals);
void add_error_functions(State& state, Table* globals);
void add_iterators(State& state, Table* globals);
void add_loading_functions(State& state, Table* globals);

// A continuation that returns the results of the call. Its context is the number of values below them.
inline Outcome return_call_results(Call call, Status /*status*/, const Continuation& self) {
  return Outcome::results(call.count() - static_cast<int>(self.context));
}

}  // namespace perigee
