// The scopes and values that a client of the Debug Adapter Protocol sees during one stop.
#pragma once

#include <map>
#include <vector>

#include "cmd/shell/debugger/dap_connection.h"
#include "vm/tools/debugger/debugger.h"

namespace perigee::shell {

// Each public function takes the arguments of the request of its name and gives the body of the response, or throws
// DapRefusal. A frame's id is its position in Stop::calls, plus 1.
class DapVariables {
 public:
  explicit DapVariables(const tools::Stop& stop);

  Json scopes(const Json& arguments);
  Json variables(const Json& arguments);
  Json evaluate(const Json& arguments);
  Json set_variable(const Json& arguments);

 private:
  // What a reference stands for.
  struct Container {
    enum class Kind : std::uint8_t { locals, upvalues, value };

    Kind kind;
    std::size_t frame;
    Value value = {};
  };
  struct Child {
    std::string name;
    Value key;  // nil unless it is a field
    Value value;
  };

  [[nodiscard]] std::size_t frame_of(const Json& arguments) const;
  [[nodiscard]] Container container_of(const Json& arguments) const;
  std::size_t refer_to(Container container);
  std::vector<Child> named_children(const Container& container);
  // `text_key` is what this kind of response calls the value's text.
  Json describe(Value value, std::size_t frame, const char* text_key);
  Value run(std::size_t frame, const std::string& source);

  const tools::Stop& stop_;
  State& state_;
  std::vector<Container> containers_;
  Rooted kept_;  // a table of their values
};

}  // namespace perigee::shell
