// Machine code for a whole graph: its entries, its blocks, the nodes that have effects, and its exits.
#include <array>
#include <cstddef>
#include <memory>

#include "vm/jit/backend/generator_base.h"
#include "vm/jit/backend/x64/calculation.h"
#include "vm/jit/backend/x64/stub_assembler.h"

namespace perigee::jit {
namespace {

constexpr std::size_t most_bytes_for_a_node = 256;
constexpr std::size_t most_bytes_for_a_move = 32;
constexpr std::size_t slot_size = sizeof(Value);

class Generator : public Assembler, public GeneratorBase<Generator> {
 public:
  Generator(std::span<std::uint8_t> buffer, const State& state, const Graph& graph, const Allocation& allocation,
            Code& code, ExitHandlers exit_handlers)
      : Assembler(buffer, state, allocation),
        GeneratorBase(graph, allocation, code, exit_handlers),
        stubs_(state, *this, outline_) {}

  MachineCode run() {
    emit_all();
    emit_constant_pool();
    return {{getCode(), getCode() + getSize()}, std::move(exports_)};
  }

 private:
  friend GeneratorBase;

  [[nodiscard]] std::size_t position() const { return getSize(); }
  // Code also gets here from the instruction before.
  std::size_t start_handler() {
    give_handler_arguments();
    const std::size_t start = position();
    take_handler_arguments();
    return start;
  }
  void align_loop_head() { nop((16 - getSize() % 16) % 16); }
  void pass_as_pc(const void* pointer) { mov(rdx, reinterpret_cast<std::uintptr_t>(pointer)); }
  static bool try_to_emit_both(const Node* /*first*/, const Node* /*second*/) { return false; }
  void emit_store(const Node* node) { store(node->width, address_of(node), node->inputs.back()); }

  void jump_on_test(const Node* node, bool outcome, Label& label) {
    if (node->test.relation == Relation::float_equal)
      return jump_on_equal_floats(node, outcome != node->test.is_negated, label);
    const Flags flags = emit_comparison(*this, node);
    jump_if(outcome ? flags : opposite(flags), label);
  }

  // Two jumps resolve sooner than one on a mask that has to be moved to a word register.
  void jump_on_equal_floats(const Node* node, bool if_equal, Label& label) {
    const Xmm left = float_in(node->inputs[0], xmm15);
    with_operand(node->inputs[1], [&](const Xbyak::Operand& right) { vucomisd(left, right); });
    Label unequal;
    jump_if(Flags::not_equal, if_equal ? unequal : label);
    jump_if(if_equal ? opposite(Flags::unordered) : Flags::unordered, label);
    bind(unequal);
  }

  void emit_leave(const Node* node) {
    move(rdx, node->inputs[2]);
    hand_over(node);
  }

  void emit_count_down(const Node* node) {
    sub(sized(node->width, address_of(node)), static_cast<std::uint32_t>(node->inputs.back()->value()));
    if (node->exit != nullptr) jump_if(Flags::negative, outline_.exit_label(node));
  }

  // The processor truncates, and gives the smallest integer for a float that is out of range.
  void emit_conversion(const Node* node) {
    const Node* number = node->inputs[0];
    const Xmm exact = float_in(number, xmm14);
    vcvttsd2si(rax, exact);
    if (number->op == Op::float_floor || number->op == Op::float_ceil) {
      cmp(rax, 1);
      jump_if(Flags::overflow, outline_.exit_label(node));
    } else {
      vxorps(xmm15, xmm15, xmm15);
      vcvtsi2sd(xmm15, xmm15, rax);
      vucomisd(xmm15, exact);
      jump_if(Flags::not_equal, outline_.exit_label(node));
      jump_if(Flags::unordered, outline_.exit_label(node));
    }
    finish(node, rax);
  }

  void emit_helper_call(const Node* node) {
    const std::array word_arguments = {rsi, rdx, rcx, r8, r9};
    std::vector<Move> moves;
    std::vector<bool> is_float;
    int word_count = 0;
    int float_count = 0;
    for (const Node* input : node->inputs) {
      if (has_windows_convention) is_float.push_back(input->rep == Rep::floating);
      moves.push_back(
          {input->rep == Rep::floating ? location_of(Xmm(float_count++)) : location_of(word_arguments[word_count++]),
           input});
    }
    preserving(node, [&] {
      move_all(moves);
      call_function(reinterpret_cast<std::uintptr_t>(node->helper()), is_float);
      if (node->rep == Rep::floating) vmovaps(xmm15, xmm0);
    });
    node->rep == Rep::floating ? finish(node, xmm15) : finish(node, rax);
  }

  void set_base(const Node* base) {
    base->is_folded ? add(rsi, static_cast<std::uint32_t>(base->inputs[1]->value())) : move(rsi, base);
  }

  void jump_with_base(const Node* handler, const Node* base) {
    Reg64 target = word_in(handler, rax);
    if (has_windows_convention && (target == rcx || target == r8)) mov(rax, std::exchange(target, rax));
    set_base(base);
    give_handler_arguments();
    jmp(target);
  }

  void lower_base_by(int slots) {
    if (slots != 0) sub(rsi, slots * slot_size);
  }

  void save_registers_for_exit() {
    const MachineRegisters& machine = machine_registers();
    for (const std::uint8_t index : machine.words) mov(scratch_word(scratch::word_registers + index), Reg64(index));
    for (const std::uint8_t index : machine.floats) vmovsd(scratch_word(scratch::float_registers + index), Xmm(index));
  }

  StubGenerator<Assembler, StubAssembler> stubs_;
};

}  // namespace

MachineCode generate(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
                     ExitHandlers exit_handlers) {
  std::size_t size = (graph.nodes.size() + 16) * most_bytes_for_a_node;
  for (const Block* block : graph.order)
    size += block->phis.size() * block->predecessors.size() * most_bytes_for_a_move;
  const auto buffer = std::make_unique_for_overwrite<std::uint8_t[]>(size);
  try {
    return Generator({buffer.get(), size}, state, graph, allocation, code, exit_handlers).run();
  } catch (const Xbyak::Error&) {
    throw GiveUp{"its machine code is too large"};
  }
}

}  // namespace perigee::jit
