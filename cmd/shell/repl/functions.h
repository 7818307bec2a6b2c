// What can be told of a function without calling it: from the manual, or else from its debug information and source.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/editor/language.h"
#include "cmd/shell/repl/manual.h"

namespace perigee::shell {

// Each part is empty if it is not known.
struct FunctionFacts {
  std::string name = {};        // as in its definition, such as "point:move"
  std::string parameters = {};  // with their parentheses, and without the `self` that a colon stands for
  std::string place = {};       // "file.lua:12"
  std::string comment = {};     // the lines above its definition, without their dashes
  bool is_built_in = false;
};

// It reads each source once, so it is for one result or one answer.
class FunctionReader {
 public:
  explicit FunctionReader(State& state) : state_(state) {}

  FunctionFacts read(Value function);

 private:
  FunctionFacts read_native(Value function);
  std::string_view source_of_chunk(const Proto& proto);

  State& state_;
  std::vector<ManualEntry> manual_;
  std::map<const char*, std::string> sources_;  // by the address of the name that a chunk's functions share
};

// Of the function whose path ends the text.
std::optional<Signature> signature_of(State& state, const Members& locals, std::string_view callee);

}  // namespace perigee::shell
