// math.random and math.randomseed.
#pragma once

#include <new>

#include "vm/object/userdata.h"
#include "vm/runtime/call.h"

namespace perigee {

// The library is reachable.
void add_random_functions(State& state, Table* library);

// The builtins over one kind of generator, and what compiled code calls in place of the first.
struct RandomFunctions {
  Builtin random;
  Builtin seed;
  RandomDraw draw;
};

// The generator has just been made.
void add_random_functions(State& state, Table* library, const RandomFunctions& functions, Userdata* generator);

template <typename Generator>
Userdata* new_generator(State& state, const Generator& initial) {
  Userdata* holder = new_userdata(state, sizeof(Generator), 0);
  new (holder->data()) Generator(initial);
  return holder;
}

// Null if the debug library has put something else in its place.
template <typename Generator>
Generator* find_generator(NativeFunction& function) {
  const Value holder = function.upvalues()[0];
  if (!holder.is_userdata() || holder.as_userdata()->size != sizeof(Generator)) return nullptr;
  return static_cast<Generator*>(holder.as_userdata()->data());
}

template <typename Generator>
Generator& generator_of(Call call) {
  auto* generator = find_generator<Generator>(call.function());
  if (generator == nullptr) call.error("generator was replaced");
  return *generator;
}

}  // namespace perigee
