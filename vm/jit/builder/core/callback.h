// References to lambdas, which are used before the call that they were passed to is over. They own nothing, so the end
// of a path may skip them.
#pragma once

#include <stdexcept>

namespace perigee::jit {

template <typename... Arguments>
class Callback {
 public:
  template <typename Callable>
  Callback(const Callable& callable)
      : callable_(&callable),
        invoke_([](const void* each, Arguments... arguments) { (*static_cast<const Callable*>(each))(arguments...); }) {
  }

  void operator()(Arguments... arguments) const { invoke_(callable_, arguments...); }

 private:
  const void* callable_;
  void (*invoke_)(const void*, Arguments...);
};

// A continuation: it builds the rest of an instruction, and so ends its path. See emitter.h.
template <typename... Arguments>
class Then {
 public:
  template <typename Callable>
  Then(const Callable& callable) : callback_(callable) {}

  [[noreturn]] void operator()(Arguments... arguments) const {
    callback_(arguments...);
    throw std::logic_error("a continuation has not ended its path");
  }

 private:
  Callback<Arguments...> callback_;
};

}  // namespace perigee::jit
