#include "compiler/codegen/lua55_emitter.h"

#include <algorithm>

#include "compiler/bytecode/lua55/instructions.h"
#include "compiler/codegen/lua54_emitter.h"

namespace perigee::front_end::lua55 {
namespace {

using namespace perigee::lua55;

class Lua55Emitter final : public lua54::Lua54Emitter {
 public:
  explicit Lua55Emitter(Memory& memory) : Lua54Emitter(memory, GotoClosing::before_jump, table_fields) {}

  void begin_function(const Function& function, int parameter_count) override {
    vararg_register_ = parameter_count;
    has_vararg_table_ = function.needs_vararg_table();
    vararg_mark_ = function.is_vararg && !has_vararg_table_ ? parameter_count + 1 : 0;
    if (function.is_vararg) emit(opcode::varargprep, 0);
  }

  void check_registers(int count) const override { code.check_limit(count, field::a.max(), "registers"); }

  // Nested constructors must leave each other registers.
  [[nodiscard]] int batch_size(int first_free) const override {
    const int free = field::a.max() - first_free;
    return free < 80 ? 1 : std::min(free / 5, items_per_batch);
  }

  Operand method_operand(const Literal& name) override { return key_operand(name); }

  void get_method(int target, int object, Operand name) override {
    if (name.kind == Operand::Kind::constant) return emit(Opcode::self, target, object, name.index);
    move(target + 1, object);
    get(target, register_operand(object), name);
  }

  void varargs(int first, int count) override {
    check_results(count);
    emit(Opcode::vararg, first, vararg_register_, count + 1, has_vararg_table_);
  }

  void get_vararg(int target, int key) override { emit(opcode::getvarg, target, vararg_register_, key); }

  void require_nil(int value, const Literal& global_name) override {
    const Operand name = constant_operand(global_name, field::bx.max() - 1);
    code.emit(
        perigee::lua54::encode_abx(opcode::errnnil, value, name.kind == Operand::Kind::constant ? name.index + 1 : 0));
  }

  void call(int function, int argument_count, int result_count) override {
    check_results(result_count);
    Lua54Emitter::call(function, argument_count, result_count);
  }

  void return_values(int first, int count) override {
    code.check_limit(count + 1, field::b.max(), "returns");
    Lua54Emitter::return_values(first, count);
  }

 private:
  [[nodiscard]] Opcode renumbered(Opcode opcode) const override { return from_lua54(opcode); }
  void check_results(int count) const { code.check_limit(count + 1, field::c.max(), "multiple results"); }

  int vararg_register_ = 0;
  bool has_vararg_table_ = false;
};

}  // namespace

std::unique_ptr<Emitter> make_emitter(Memory& memory) { return std::make_unique<Lua55Emitter>(memory); }

}  // namespace perigee::front_end::lua55
