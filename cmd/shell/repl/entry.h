// Decides what the text entered so far is: an expression, statements, the start of either, or a mistake.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

// Something to run as one chunk.
struct Input {
  std::string text;    // as it was typed
  std::string source;  // with `return` before an expression
};

struct Entry {
  // One, except for a pasted block that is valid only when taken line by line. None if there is a failure.
  std::vector<Input> inputs;
  LoadResult failure;
  bool is_unfinished = false;  // more lines could mend the failure
};

Entry parse_entry(std::string_view text, const Dialect& dialect);

// Gives the failure of an input's source its advice, which points into the text as it was typed.
void advise_on_input(LoadResult& failure, const Input& input, const Dialect& dialect);

}  // namespace perigee::shell
