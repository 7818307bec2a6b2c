#include "vm/tools/definitions.h"

#include "compiler/bytecode/names.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/bytecode/step.h"

namespace perigee::tools {
namespace {

// "M.name" for a store into a field of the variable M, and "name" for a global or a field of a constructor.
std::optional<std::string> name_field(const Proto& proto, int pc, const Step& store) {
  std::string key;
  if (store.b.kind == Operand::Kind::constant && proto.constants[store.b.index].kind == Constant::Kind::string) {
    key = proto.constants[store.b.index].string();
  } else if (const auto loaded = name_operand(proto, pc, store.b); loaded && loaded->kind == "constant") {
    key = loaded->name;
  } else {
    return std::nullopt;
  }
  const std::optional<VariableName> table = name_operand(proto, pc, store.a);
  return table && table->name != "_ENV" && table->name != "?" ? std::string(table->name) + "." + key : key;
}

// The variable or field that takes the value of `closure`, whose next step is at `pc`.
std::optional<std::string> name_destination(const Proto& proto, int pc, Operand closure) {
  if (const auto local = name_local(proto, pc, closure.index)) return std::string(*local);
  Step step = decode(proto, pc);
  // `global function` first checks that the name is free.
  if (step.operation == Operation::get && pc + 2 < std::ssize(proto.code) &&
      decode(proto, pc + 1).operation == Operation::require_nil)
    step = decode(proto, pc += 2);
  if (step.operation == Operation::set && step.c == closure) return name_field(proto, pc, step);
  if (step.operation != Operation::move || step.b != closure) return std::nullopt;
  const std::optional<VariableName> variable = name_operand(proto, pc, step.a);
  return variable && variable->name != "?" ? std::optional(std::string(variable->name)) : std::nullopt;
}

}  // namespace

void for_each_definition(const Proto& main,
                         const std::function<void(const Proto&, std::optional<std::string>)>& visit) {
  visit(main, std::nullopt);
  for_each_function(main, [&](const Proto& parent) {
    for (int pc = 0; !parent.children.empty() && pc < std::ssize(parent.code);) {
      const Step step = decode(parent, pc);
      pc += step.words;
      if (step.operation == Operation::closure)
        visit(*parent.children[step.count], name_destination(parent, pc, step.a));
    }
  });
}

}  // namespace perigee::tools
