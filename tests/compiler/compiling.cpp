#include "tests/compiler/compiling.h"

#include <sstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/listing.h"
#include "compiler/codegen/compile.h"

namespace perigee {
namespace {

struct ListedInstruction {
  std::string line;
  std::string opcode;
  std::string operands;
};

LoadResult compile_and_verify(std::string_view source, const Dialect& dialect) {
  LoadResult result = compile(source, "=s", dialect);
  if (result.chunk == nullptr) return result;
  const LoadResult verified = read_chunk(write_chunk(*result.chunk->main, false), "=s", dialect);
  if (verified.chunk == nullptr) throw std::logic_error(verified.message + ": " + verified.advice);
  return result;
}

std::vector<ListedInstruction> instructions_of(std::string_view body, const Dialect& dialect) {
  const auto chunk = compiled("local u; return function(a, b, c) " + std::string(body) + " end", dialect);
  const Proto& function = *chunk->main->children[0];
  std::istringstream listing(list_functions(function, false));

  // An instruction's row is "\t<pc>\t[<line>]\t<opcode>\t<operands>\t; <comment>".
  std::vector<ListedInstruction> instructions;
  for (std::string row; instructions.size() + 1 < function.code.size() && std::getline(listing, row);) {
    if (!row.starts_with('\t')) continue;
    std::istringstream fields(row.substr(row.find('[') + 1));
    ListedInstruction instruction;
    std::getline(fields, instruction.line, ']');
    fields >> instruction.opcode >> std::ws;
    std::getline(fields, instruction.operands, '\t');
    instructions.push_back(std::move(instruction));
  }
  return instructions;
}

}  // namespace

std::unique_ptr<Chunk> compiled(std::string_view source, const Dialect& dialect) {
  LoadResult result = compile_and_verify(source, dialect);
  if (result.chunk == nullptr) throw std::logic_error(result.message);
  return std::move(result.chunk);
}

std::string error_of(std::string_view source, const Dialect& dialect) {
  return compile_and_verify(source, dialect).message;
}

std::string code_of(std::string_view body, const Dialect& dialect) {
  std::string text;
  for (const ListedInstruction& instruction : instructions_of(body, dialect)) {
    text.append(text.empty() ? "" : "; ").append(instruction.opcode);
    if (!instruction.operands.empty()) text.append(" ").append(instruction.operands);
  }
  return text;
}

std::string lines_of(std::string_view body, const Dialect& dialect) {
  std::string text;
  for (const ListedInstruction& instruction : instructions_of(body, dialect)) {
    text.append(text.empty() ? "" : " ").append(instruction.line).append(":").append(instruction.opcode);
  }
  return text;
}

std::string numbered(std::string_view pattern, int count, std::string_view separator) {
  std::string text;
  for (int number = 1; number <= count; ++number) {
    if (number > 1) text += separator;
    for (const char c : pattern) {
      if (c == '#') {
        text += std::to_string(number);
      } else {
        text += c;
      }
    }
  }
  return text;
}

}  // namespace perigee
