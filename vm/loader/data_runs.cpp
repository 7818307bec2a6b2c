#include "vm/loader/data_runs.h"

#include "compiler/bytecode/format_traits.h"

#include <algorithm>

#include "compiler/bytecode/operations.h"
#include "vm/loader/open_registers.h"
#include "vm/object/safe_integers.h"

namespace perigee {
namespace {

// A main function that is shorter than this costs little to lower, and may be called many times.
constexpr std::size_t shortest_data_chunk = 500;

// One instruction cannot fill more list items than this.
constexpr std::size_t most_items_for_a_word = 50;

bool is_own_register(const Operand& operand) { return operand.kind == Operand::Kind::reg; }
bool is_constant(const Operand& operand) { return !is_own_register(operand) && operand.kind != Operand::Kind::upvalue; }

// `made` has the registers that hold a table of the run.
bool belongs_to_run(const Step& step, RegisterSet& made) {
  if (!is_own_register(step.a)) return false;
  switch (step.operation) {
    case Operation::new_table: made.set(step.a.index); return true;
    case Operation::move: made.reset(step.a.index); return is_constant(step.b);
    case Operation::load_nil: made &= ~registers_from(step.a.index); return true;
    case Operation::set: return made[step.a.index];
    case Operation::set_list: return made[step.a.index] && step.count != open_count;
    default: return false;
  }
}

}  // namespace

Value literal_value(State& state, const Proto& proto, const Operand& operand) {
  if (operand.kind == Operand::Kind::integer) return Value::integer(operand.index);
  if (operand.kind == Operand::Kind::floating) return Value::floating(operand.index);
  if (operand.kind == Operand::Kind::boolean) return Value::boolean(operand.index != 0);
  const Constant& constant = proto.constants[operand.index];
  switch (constant.kind) {
    case Constant::Kind::nil: break;
    case Constant::Kind::boolean: return Value::boolean(constant.boolean);
    case Constant::Kind::integer: return Value::integer(constant.integer);
    case Constant::Kind::floating: return number_from(state.dialect, constant.floating);
    case Constant::Kind::string: return new_string(state, constant.string());
    case Constant::Kind::c_number: return state.extensions->new_c_number(state, constant);
  }
  return {};
}

std::size_t items_to_reserve(const Proto& proto, const Step& step) {
  return std::min<std::size_t>(step.count, proto.code.size() * most_items_for_a_word);
}

DataRuns::DataRuns(const Proto& proto) : proto_(proto) {
  const bool is_huge = proto.code.size() > longest_compiled_function;
  const bool may_be_data = is_huge || (proto.line_defined == 0 && proto.code.size() >= shortest_data_chunk);
  if (!may_be_data || !has_any_of(proto, {Operation::new_table})) return;
  is_target_.resize(proto.code.size());
  for (int pc = 0; pc < std::ssize(proto.code);) {
    const Step step = decode(proto, pc);
    if (has_target(step.operation)) {
      if (step.target <= pc && !is_huge) {  // a loop may get hot
        is_target_.clear();
        break;
      }
      is_target_[step.target] = true;
    }
    pc += step.words;
  }
}

int DataRuns::end_of_run_at(int pc) const {
  if (is_target_.empty() || traits_of(proto_).glance(proto_.code[pc]).operation != Operation::new_table) return pc;
  RegisterSet made;
  int end = pc;
  int stores = 0;
  do {
    const Step step = decode(proto_, end);
    if (!belongs_to_run(step, made)) break;
    end += step.words;
    if (step.operation == Operation::set || step.operation == Operation::set_list) ++stores;
  } while (!is_target_[end]);
  return stores != 0 || end - pc > 2 ? end : pc;
}

}  // namespace perigee
