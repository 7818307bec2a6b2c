// Lua text that runs as if it stood where a call has stopped.
//
// It is compiled as a function whose upvalues are the very variables that it names, _ENV among them. So it sees what
// the functions that it calls assign, and they see what it assigns.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/debugger/held.h"
#include "vm/tools/debugger/scope.h"

namespace perigee::tools {

class Expression {
 public:
  // The text may be statements too. On failure, this leaves a message on the running thread's stack.
  static std::optional<Expression> compile(Thread& running, const Scope& scope, std::string_view text);
  // `table[key]`, without metamethods.
  static Expression of_field(State& state, Value table, Value key);

  // False while a local that it names does not exist. It must then not run.
  [[nodiscard]] bool is_in_scope() const;
  // From now on, a local of a loop stands for that of each later iteration too.
  void follow_iterations();
  // Whether it is out of scope, and no such iteration can change that.
  [[nodiscard]] bool has_expired() const;
  [[nodiscard]] bool names_local_of(const Frame& frame) const;

  // Runs it without hooks, with `...` as in `frame`. Leaves the results on the running thread's stack and gives their
  // number, or leaves an error and gives nothing.
  std::optional<int> run(Thread& running, const Frame* frame = nullptr) const;

 private:
  // A register that one of the function's upvalues stands for. It is opened only while the function runs, as its
  // frame may never close it.
  struct Register {
    std::size_t upvalue;
    Held thread;
    std::uint32_t base;
    Held function;
    const LocalVariable* variable;
    int index;
    bool is_assigned;
    PcRange loops = {};  // where the variable may yet be declared again
  };

  // The call that has the register, if that is still active.
  [[nodiscard]] static std::optional<Frame> frame_of(const Register& local);
  [[nodiscard]] static bool exists(const Register& local);
  // Gives why that is not possible, or nothing.
  std::string bind(State& state, std::size_t index, const Binding& binding);

  Held function_;
  std::vector<Register> registers_;
};

// Compiles and runs the text.
std::optional<int> evaluate(Thread& running, const Scope& scope, std::string_view text);

// Calls the function under the top `argument_count` values in the same way.
std::optional<int> call_unhooked(Thread& running, int argument_count);

}  // namespace perigee::tools
