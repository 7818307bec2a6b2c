// What only a chunk's source says about the names in scope. Bytecode has no trace of a `<const>` local whose value
// is known at compile time, nor of a `global` statement. The VM has no parser, so the command supplies a reader.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee::tools {

struct Declaration {
  enum class Kind : std::uint8_t { local, constant, global };

  Kind kind = Kind::local;
  int depth = 0;    // of the function that has it; the main function's is 1, and the chunk's own _ENV has 0
  int ordinal = 0;  // of a local: how many of that function's locals with the same name it shadows
  Constant value = {};
  std::string text = {};  // the value, if that is a string
};

// The innermost declaration of each name.
using Declarations = std::map<std::string, Declaration, std::less<>>;

// Gives those in scope at a step. `path` leads from the main function to the step's, by indexes among the children.
// Nothing if that is not the source's function.
using DeclarationReader =
    std::function<std::optional<Declarations>(const Proto& proto, std::span<const int> path, int pc)>;
using OpenDeclarationReader = DeclarationReader (*)(std::string_view source, const Dialect& dialect);

}  // namespace perigee::tools
