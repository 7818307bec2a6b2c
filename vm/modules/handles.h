// Handles: userdata with methods, read-only fields, and a Resource.
#pragma once

#include <span>
#include <string_view>

#include "vm/modules/resources.h"
#include "vm/object/userdata.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {

struct HandleType {
  std::string_view name;                     // in messages, and of its metatable in the registry
  std::span<const LibraryFunction> methods;  // "close" is its __close too
  bool destroys_resource = false;            // when the handle is collected
};

class Handle {
 public:
  // It has no resource yet, so that lack of memory for the handle cannot leak one.
  static Handle push(Call call, const HandleType& type);
  static bool is_of_type(State& state, Value value, const HandleType& type);
  // The first argument.
  static Handle self(Call call, const HandleType& type);

  explicit Handle(Value value) : userdata_(value.as_userdata()) {}

  [[nodiscard]] Value value() const { return userdata_; }
  // Null once it has been destroyed.
  [[nodiscard]] Resource*& resource() const { return *static_cast<Resource**>(userdata_->data()); }
  void destroy_resource() const;

  [[nodiscard]] Value field(State& state, std::string_view name) const;
  void set_field(State& state, std::string_view name, Value value) const;

 private:
  [[nodiscard]] Value fields() const { return userdata_->user_values()[0]; }

  Userdata* userdata_;
};

}  // namespace perigee::modules
