// The scopes and values that a client of the Debug Adapter Protocol sees during one stop.
#pragma once

#include <string>
#include <vector>

#include "cmd/shell/debugger/dap_breakpoints.h"
#include "cmd/shell/debugger/dap_stack.h"

namespace perigee::shell {

// Each public function takes the arguments of the request of its name and gives the body of the response, or throws a
// Refusal. They leave values on the stopped thread's stack.
class DapVariables {
 public:
  DapVariables(const DapStack& stack, const DapClient& client)
      : stack_(stack), client_(client), thread_(stack.stop().thread), state_(thread_.state) {}

  Json scopes(const Json& arguments);
  Json variables(const Json& arguments);
  Json evaluate(const Json& arguments);
  Json set_variable(const Json& arguments);
  Json data_breakpoint_info(const Json& arguments, DapBreakpoints& breakpoints);

 private:
  struct Child {
    std::string name;
    tools::Held value;
    tools::Held key = {};   // null unless it is a field
    std::string path = {};  // an expression for it, or empty
    bool is_read_only = false;
  };
  // What a reference stands for.
  struct Container {
    enum class Kind : std::uint8_t { locals, upvalues, value, results };

    Kind kind;
    int frame_id;
    tools::Held value = {};
    std::string path = {};
    std::vector<Child> results = {};
  };

  [[nodiscard]] Container container_of(const Json& arguments) const;
  std::size_t refer_to(Container container);
  std::vector<Child> scope_children(const Container& container);
  std::vector<Child> named_children(const Container& container);
  Child field_of(const Container& container, Value key, Value value);
  // Throws if there is none that can be changed.
  Child find_child(const Container& container, const std::string& name);
  // `text_key` is what this kind of response calls the value's text.
  Json describe(const Child& child, int frame_id, const char* text_key);
  // What an editor evaluates unasked must not be an assignment.
  void require_expression(const std::string& text) const;
  // Gives the number of results, which are on the stack.
  int run(int frame_id, const std::string& text);

  const DapStack& stack_;
  const DapClient& client_;
  Thread& thread_;
  State& state_;
  std::vector<Container> containers_;
};

}  // namespace perigee::shell
