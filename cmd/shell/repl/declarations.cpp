#include "cmd/shell/repl/declarations.h"

#include "compiler/syntax/parser.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::shell {
namespace {

using namespace front_end;

class DeclarationFinder : public FunctionConsumer {
 public:
  // The main function comes last, so its declarations are the ones that stay.
  const Proto* consume(const Function& function) override {
    found.clear();
    for (const Statement* statement = function.body.first; statement != nullptr; statement = statement->next) {
      if (statement->kind != StatementKind::local) continue;
      for (const Variable* each = statement->as<LocalStatement>().variables; each != nullptr; each = each->next) {
        found.push_back({std::string(each->name->text), each->kind != VariableKind::regular, statement->end.offset});
      }
    }
    return nullptr;
  }

  std::vector<Declaration> found;
};

}  // namespace

std::vector<Declaration> outermost_locals(std::string_view source, const Dialect& dialect) {
  Arena arena;
  SymbolTable symbols(arena, arena.memory(), source.size());
  DeclarationFinder finder;
  ErrorExit exit;
  Parser parser(source, dialect, symbols, finder, exit);
  if (!exit.attempt([&] { parser.parse(); })) return {};
  return std::move(finder.found);
}

}  // namespace perigee::shell
