// The names that are in scope where a call has stopped, by Lua's own rules.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vm/tools/debugger/binding.h"
#include "vm/tools/debugger/sources.h"

namespace perigee::tools {

struct NamedValue {
  std::string name;
  Value value;  // not rooted
  bool is_constant = false;
};

class Scope {
 public:
  Scope(Sources& sources, const Frame& frame) : frame_(frame), source_(sources.of(frame)) {}

  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] Binding find(std::string_view name) const;
  // The table of the call's globals. Where functions have environments, a variable called _ENV has no bearing on it.
  [[nodiscard]] Binding environment() const;

  // The function's own variables and constants, without those that are hidden or shadowed.
  [[nodiscard]] std::vector<NamedValue> locals() const;
  [[nodiscard]] std::vector<NamedValue> upvalues() const;

 private:
  [[nodiscard]] const Declarations* declarations() const;
  [[nodiscard]] int depth() const;
  // Its register, or -1.
  [[nodiscard]] int find_local(std::string_view name) const;
  [[nodiscard]] Binding bind_local(int index) const;

  Frame frame_;
  Source* source_;
};

}  // namespace perigee::tools
