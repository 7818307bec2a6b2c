// Between the listing of functions and the listing of each instruction set.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee {

// The fields are joined with spaces, and so are the remarks, which follow a semicolon.
struct ListedInstruction {
  std::string_view name;
  std::vector<std::string> fields{};
  std::vector<std::string> remarks{};
  int words = 1;
};

namespace lua51 {
ListedInstruction list_instruction(const Proto& proto, int pc);
}

namespace lua52 {
ListedInstruction list_instruction(const Proto& proto, int pc);
}

namespace lua53 {
ListedInstruction list_instruction(const Proto& proto, int pc);
}

namespace lua54 {
ListedInstruction list_instruction(const Proto& proto, int pc);
// The same, as if the instruction at `pc` were `word`.
ListedInstruction list_word(const Proto& proto, int pc, std::uint32_t word);
}  // namespace lua54

namespace lua55 {
ListedInstruction list_instruction(const Proto& proto, int pc);
}

std::string list_constant(const Proto& proto, int index);
std::string list_upvalue(const Capture& capture);
std::string list_address(const Proto& proto);

}  // namespace perigee
