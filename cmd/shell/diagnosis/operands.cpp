#include "cmd/shell/diagnosis/operands.h"

#include "cmd/shell/diagnosis/members.h"
#include "vm/runtime/debug_info.h"

namespace perigee::shell {
namespace {

struct Writer {
  Step step;
  int pc;
};

// The last step before `end` that leaves its result in a temporary register.
std::optional<Writer> last_writer(const Proto& proto, int end, int index) {
  std::optional<Writer> writer;
  for (int pc = 0; pc < end;) {
    const Step step = decode(proto, pc);
    const bool only_reads = step.operation == Operation::set || step.operation == Operation::set_list;
    const bool has_many_results = step.operation == Operation::call || step.operation == Operation::varargs ||
                                  step.operation == Operation::load_nil || step.operation == Operation::get_method;
    if (step.a.kind == Operand::Kind::reg && !only_reads) {
      if (step.a.index == index) writer = Writer{step, pc};
      if (step.a.index < index && has_many_results) writer.reset();
    }
    pc += step.words;
  }
  return writer;
}

std::optional<Value> value_of_constant(State& state, const Constant& constant) {
  if (constant.kind == Constant::Kind::string) return new_string(state, constant.string());
  if (constant.kind == Constant::Kind::integer) return Value::integer(constant.integer);
  if (constant.kind == Constant::Kind::floating) return Value::floating(constant.floating);
  return std::nullopt;
}

std::optional<Value> evaluate(const Frame& frame, int pc, Operand operand, int depth = 0) {
  constexpr int deepest = 12;
  State& state = frame.thread().state;
  const Proto& proto = *frame.proto();
  if (operand.kind == Operand::Kind::integer) return Value::integer(operand.index);
  if (operand.kind == Operand::Kind::constant) return value_of_constant(state, proto.constants[operand.index]);
  if (operand.kind == Operand::Kind::upvalue)
    return *frame.function().as_closure()->upvalues()[operand.index]->location;
  if (operand.kind != Operand::Kind::reg || depth > deepest) return std::nullopt;
  if (name_local(proto, pc, operand.index)) {
    const std::optional<Variable> local = get_local(frame, operand.index + 1);
    return local ? std::optional(local->value) : std::nullopt;
  }

  const std::optional<Writer> writer = last_writer(proto, pc, operand.index);
  if (!writer) return std::nullopt;
  const Step& step = writer->step;
  if (step.operation == Operation::move) return evaluate(frame, writer->pc, step.b, depth + 1);
  if (step.operation != Operation::get) return std::nullopt;
  const std::optional<Value> object = evaluate(frame, writer->pc, step.b, depth + 1);
  const std::optional<Value> key = object ? evaluate(frame, writer->pc, step.c, depth + 1) : std::nullopt;
  return key ? std::optional(find_member(state, *object, *key)) : std::nullopt;
}

}  // namespace

std::optional<Lookup> lookup_behind(const Frame& frame, int pc, Operand operand) {
  const Proto& proto = *frame.proto();
  // The hidden variables of a loop, whose names are in parentheses, are as good as temporaries.
  if (operand.kind != Operand::Kind::reg || !name_local(proto, pc, operand.index).value_or("(").starts_with('(')) {
    return std::nullopt;
  }
  const std::optional<Writer> writer = last_writer(proto, pc, operand.index);
  if (!writer || (writer->step.operation != Operation::get && writer->step.operation != Operation::get_method)) {
    return std::nullopt;
  }

  // A method's object is its first argument, wherever it came from.
  const Step& step = writer->step;
  const bool is_method = step.operation == Operation::get_method;
  std::optional<Value> object = evaluate(frame, writer->pc, step.b);
  const Value* first_argument = frame.base() + operand.index + 1;
  if (!object && is_method && first_argument < frame.end()) object = *first_argument;
  const std::optional<Value> key = evaluate(frame, writer->pc, step.c);
  if (!object || !key || !key->is_string()) return std::nullopt;
  const std::optional<VariableName> owner = name_operand(proto, writer->pc, step.b);
  return Lookup{.object = *object,
                .name = key->as_string()->view(),
                .result = find_member(frame.thread().state, *object, *key),
                .is_global = owner && owner->name == "_ENV",
                .is_method = is_method,
                .pc = writer->pc,
                .object_operand = step.b};
}

}  // namespace perigee::shell
