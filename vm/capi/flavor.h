// The little that differs between the things that export the API: the `lua` command (command_flavor.cpp), and
// the library of each dialect (library_flavor.cpp). Each also defines lua_version, if it has that.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee {
class State;
}

namespace perigee::capi {

// What lua_newstate makes.
const Dialect& dialect_of_new_states();

// Whether this stands in for a stock Lua that is compiled as C++, whose errors are exceptions.
bool is_cpp_library();

// For the command: lets its state load C modules, and makes the states that those create speak the same dialect.
void admit_c_modules(State& state);

}  // namespace perigee::capi
