// Machine code for a whole graph: its entries, its blocks, the nodes that have effects, and its exits.
#include <cstddef>

#include "vm/jit/backend/arm64/calculation.h"
#include "vm/jit/backend/arm64/stub_assembler.h"
#include "vm/jit/backend/generator_base.h"

namespace perigee::jit {
namespace a64 {
namespace {

constexpr std::int64_t slot_size = sizeof(Value);

class Generator : public Assembler, public GeneratorBase<Generator> {
 public:
  Generator(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
            ExitHandlers exit_handlers, std::int64_t reach)
      : Assembler(state, allocation, reach),
        GeneratorBase(graph, allocation, code, exit_handlers),
        stubs_(state, *this, outline_) {}

  std::optional<MachineCode> run() {
    emit_all();
    std::optional<std::vector<std::uint8_t>> bytes = finish_code();
    if (!bytes) return std::nullopt;
    return MachineCode{std::move(*bytes), std::move(exports_)};
  }

 private:
  friend GeneratorBase;

  [[nodiscard]] std::size_t position() const { return size(); }
  void align_loop_head() {
    while (size() % 16 != 0) emit(nop());
  }
  void pass_as_pc(const void* pointer) { set(x2, reinterpret_cast<std::uintptr_t>(pointer)); }
  bool try_to_emit_both(const Node* first, const Node* second) { return try_to_emit_pair(*this, first, second); }
  void emit_store(const Node* node) { a64::emit_store(*this, node); }

  void jump_on_test(const Node* node, bool outcome, Label& label) {
    const Relative branch = emit_comparison(*this, node);
    jump_if(outcome ? branch : branch.inverted(), label);
  }

  void emit_leave(const Node* node) {
    move(location_of(x2), node->inputs[2]);
    hand_over(node);
  }

  void emit_count_down(const Node* node) {
    const auto width = static_cast<Word>(node->width);
    emit_access(*this, ldr(x16, width), node);
    add_constant(x17, x16, -node->inputs.back()->value());
    emit_access(*this, str(x17, width), node);
    if (node->exit != nullptr) jump_if(tbnz(x17, 8 * width - 1), outline_.exit_label(node));
  }

  // The processor saturates, so 2^63 becomes the largest integer, and that rounds back to 2^63. Adding 1 finds it.
  void emit_conversion(const Node* node) {
    constexpr Word overflow_flag = 1;
    const D exact = float_in(node->inputs[0], d30);
    emit(fcvtzs(x16, exact));
    emit(scvtf(d31, x16));
    emit(fcmp(d31, exact));
    emit(ccmn(x16, 1, overflow_flag, Condition::eq));
    jump_if(b(Condition::vs), outline_.exit_label(node));
    finish(node, x16);
  }

  void emit_helper_call(const Node* node) {
    std::vector<Move> moves;
    std::uint8_t word_count = 1;  // the State is in its place
    std::uint8_t float_count = 0;
    for (const Node* input : node->inputs) {
      moves.push_back(
          {input->rep == Rep::floating ? location_of(D{float_count++}) : location_of(X{word_count++}), input});
    }
    preserving(node, [&] {
      move_all(moves);
      call_function(node->helper());
      node->rep == Rep::floating ? finish_call(node, D{0}, d31) : finish_call(node, X{0}, x16);
    });
    if (!is_in_register(node)) node->rep == Rep::floating ? finish(node, d31) : finish(node, x16);
  }

  // A spill slot cannot be reached before the State's register is restored, so its value waits in `spare`.
  template <typename Register>
  void finish_call(const Node* node, Register result, Register spare) {
    if (node->rep != Rep::none)
      move(is_in_register(node) ? location_of(node) : location_of(spare), location_of(result));
  }

  void set_base(const Node* base) { move(location_of(base_register), base); }

  void jump_with_base(const Node* handler, const Node* base) {
    const X target = word_in(handler, x16);
    set_base(base);
    emit(br(target));
  }

  void lower_base_by(int slots) {
    if (slots != 0) add_constant(base_register, base_register, -slots * slot_size);
  }

  // To the scratch words from `first` on, each register by its number. x16 is where those of the words start.
  template <typename Register>
  void save_for_exit(std::span<const std::uint8_t> numbers, std::size_t first) {
    for (std::size_t index = 0; index < numbers.size(); ++index) {
      const Register saved{numbers[index]};
      const auto offset = static_cast<std::int64_t>((first - scratch::word_registers + numbers[index]) * 8);
      const bool is_paired = index + 1 < numbers.size() && numbers[index + 1] == numbers[index] + 1;
      emit(is_paired ? stp(saved, Register{numbers[++index]}).at(x16, offset) : str(saved).at(x16, offset));
    }
  }

  void save_registers_for_exit() {
    add_constant(x16, state_register, offset_of(&state_.scratch.locations[scratch::word_registers]));
    save_for_exit<X>(machine_registers().words, scratch::word_registers);
    save_for_exit<D>(machine_registers().floats, scratch::float_registers);
  }

  StubGenerator<Assembler, StubAssembler> stubs_;
};

}  // namespace
}  // namespace a64

// A branch on one bit reaches 32 KiB, other conditional branches and the constants 1 MiB, and a jump 128 MiB. Code that
// turns out too large for one of these is generated again without it.
MachineCode generate(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
                     ExitHandlers exit_handlers) {
  for (const std::int64_t reach : {0, 1 << 15, 1 << 20}) {
    code.exits.clear();
    code.places.clear();
    if (auto machine_code = a64::Generator(state, graph, allocation, code, exit_handlers, reach).run())
      return std::move(*machine_code);
  }
  throw GiveUp{"its machine code is too large"};
}

}  // namespace perigee::jit
