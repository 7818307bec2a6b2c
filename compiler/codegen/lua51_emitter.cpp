#include "compiler/codegen/lua51_emitter.h"

#include "compiler/bytecode/lua51/instructions.h"
#include "compiler/codegen/lua52_emitter.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end::lua51 {
namespace {

using namespace perigee::lua51;

class Lua51Emitter final : public lua52::Lua52Emitter {
 public:
  explicit Lua51Emitter(Memory& memory) : Lua52Emitter(memory, GotoClosing::before_jump) {
    indexes_only_environment = true;
    starts_with_nil_registers = true;
    constants.never_repeat();  // a function has few enough already
  }

  Operand upvalue_key_operand(const Literal& name) override { return {Operand::Kind::constant, wide_constant(name)}; }

  void load_literal(int target, const Literal& literal) override {
    if (literal.kind <= ExpressionKind::true_) return Lua52Emitter::load_literal(target, literal);
    code.emit(encode_abx(Opcode::loadk, target, wide_constant(literal)));
  }

  // Stock Lua extends the previous instruction only upward. Another choice would show in the lines that a hook sees.
  void load_nil(int first, int count) override {
    const std::uint32_t* previous = code.sole_predecessor();
    if (previous == nullptr || field::a.get(*previous) <= first) return Lua52Emitter::load_nil(first, count);
    code.emit(encode_abc(Opcode::loadnil, first, count - 1));
  }

  void get(int target, Operand table, Operand key) override {
    if (table.kind != Operand::Kind::upvalue) return Lua52Emitter::get(target, table, key);
    code.emit(encode_abx(opcode::getglobal, target, key.index));
  }

  void set(Operand table, Operand key, Operand value) override {
    if (table.kind != Operand::Kind::upvalue) return Lua52Emitter::set(table, key, value);
    code.emit(encode_abx(opcode::setglobal, value.index, key.index));
  }

  void jump(CodeLabel label, int close_from) override {
    if (close_from != no_register) close(close_from);
    Lua52Emitter::jump(label, no_register);
  }

  // The code buffer does not learn of this jump, or it would merge it with others.
  void close(int from) override { code.emit(encode_close(from)); }

  void closure(int target, int child, const Proto& proto) override {
    Lua52Emitter::closure(target, child, proto);
    for (std::size_t i = first_upvalue; i < proto.captures.size(); ++i) code.emit(capture_word);
  }

 private:
  int wide_constant(const Literal& literal) {
    const int index = constants.find_or_add(literal, field::bx.max() - 1);
    if (index == ConstantPool::no_index) throw SyntaxError{.message = "constant table overflow"};
    return index;
  }
};

}  // namespace

std::unique_ptr<Emitter> make_emitter(Memory& memory) { return std::make_unique<Lua51Emitter>(memory); }

}  // namespace perigee::front_end::lua51
