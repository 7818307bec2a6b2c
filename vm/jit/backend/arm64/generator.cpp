// Machine code for a whole graph: its entries, its blocks, the nodes that have effects, and its exits.
#include <cstddef>

#include "vm/jit/backend/arm64/calculation.h"
#include "vm/jit/backend/generator_base.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace a64 {
namespace {

constexpr std::int64_t slot_size = sizeof(Value);
constexpr std::int64_t tag_offset = offsetof(Value, tag);

class Generator : public Assembler, public GeneratorBase<Generator> {
 public:
  Generator(const State& state, const Graph& graph, const Allocation& allocation, Code& code, WaysOut ways_out,
            std::int64_t reach)
      : Assembler(state, allocation, reach), GeneratorBase(graph, allocation, code, ways_out) {}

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

  // Compares x16 with a word of the State, which it leaves in x17.
  void compare_with_state(const void* member) {
    access_state(ldr(x17), member);
    emit(encode(Arithmetic::subs, X::zero, x16, x17));
  }

  void emit_entries() {
    Label& slowly = slow_entry();
    const auto check_stack = [&] {
      add_constant(x16, base_register, (graph_.slot_count - root_base) * slot_size);
      compare_with_state(&state_.stack_limit);
      jump_if(b(Condition::hi), slowly);
    };

    Label& has_arguments = outline_.new_label();
    export_here(code_.start.instruction.handler);
    check_stack();
    jump(has_arguments);
    export_here(code_.entry);
    check_stack();
    const Function& function = code_.profile->function;
    if (function.parameter_count != 0 && !function.proto->is_vararg) {
      add_constant(x16, base_register, function.parameter_count * slot_size);
      compare_with_state(&state_.open_end);
      jump_if(b(Condition::hi),
              outline_.out_of_line([this, &has_arguments] { emit_missing_arguments(has_arguments); }));
    }
    bind(has_arguments);
    access_state(ldr(x16, sizeof(Attention)), &state_.attention);
    apply_mask(Logic::ands, X::zero, x16, code_.unserved_attention());
    jump_if(b(Condition::ne), slowly);
  }

  // x16 is the end of the parameters, and x17 that of the arguments.
  void emit_missing_arguments(Label& done) {
    Label again;
    bind(again);
    add_constant(x16, x16, -slot_size);
    emit(str(X::zero).at(x16, tag_offset));
    emit(encode(Arithmetic::subs, X::zero, x16, x17));
    jump_if(b(Condition::hi), again);
    jump(done);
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

  void emit_field_search(const Node* node) {
    Label& done = outline_.new_label();
    emit(ldr(x16).at(word_in(node->inputs[0], x16), offsetof(Table, shape)));
    set(x17, LookupCache::factor);
    emit(madd(x17, x16, x17, X::zero));
    emit(mov(x17, {x17, Shift::lsr, LookupCache::place_shift}));
    apply_mask(Logic::and_, x17, x17, LookupCache::place_mask);
    set(x2, node->row());
    emit(ldr(x17).at(x2, x17, true));
    emit(encode(Logic::eor, x16, x17, {x16, Shift::lsl, LookupCache::answer_bits}));
    compare(x16, LookupCache::absent);
    jump_if(b(Condition::hs), outline_.out_of_line([this, node, &done] {
      set(x16, reinterpret_cast<std::uintptr_t>(&LookupCache::no_value));
      jump_if(b(Condition::eq), done);
      preserving(node, [&] {
        move_all({{location_of(X{1}), node->inputs[0]}, {location_of(X{2}), node->inputs[1]}});
        set(X{3}, node->row());
        call_function(helpers::find_field);
        emit(mov(x16, X{0}));
      });
      jump(done);
    }));
    emit(ldr(x17).at(word_in(node->inputs[0], x17), offsetof(Table, slots)));
    emit(encode(Arithmetic::add, x16, x16, x17));
    bind(done);
    finish(node, x16);
  }

  void emit_allocation(const Node* node) {
    const FreeRun& run = state_.free_runs[node->size_class()];
    const X cell = word_for(node);  // an exit needs nothing from there: see the register allocator
    Label& done = outline_.new_label();
    static_assert(offsetof(FreeRun, end) == offsetof(FreeRun, next) + sizeof(void*));
    if (PairAccess::reaches(offset_of(&run.next))) {
      emit(ldp(cell, x17).at(state_register, offset_of(&run.next)));
    } else {
      access_state(ldr(cell), &run.next);
      access_state(ldr(x17), &run.end);
    }
    emit(encode(Arithmetic::subs, X::zero, cell, x17));
    jump_if(b(Condition::eq), outline_.out_of_line([this, node, cell, &done] {
      preserving(node, [&] {
        set(X{1}, node->size_class());
        set(X{2}, node->place);
        if (!node->inputs.empty()) set(X{3}, node->inputs[0]->value());
        node->inputs.empty() ? call_function(helpers::allocate) : call_function(helpers::allocate_sample);
        emit(mov(cell, X{0}));
      });
      jump_if(cbnz(cell), done);
      jump(outline_.exit_label(node));
    }));
    add_constant(x17, cell, cell_sizes[node->size_class()]);
    access_state(str(x17), &run.next);
    bind(done);
    finish(node, cell);
  }

  void emit_barrier(const Node* node) {
    if (!node->inputs[1]->tags.has_collectable()) return;  // a phi has turned out to be such a tag
    Label& done = outline_.new_label();
    emit(ldr(x16, sizeof(Barrier)).at(word_in(node->inputs[0], x16), offsetof(Object, barrier)));
    jump_if(cbnz(x16), outline_.out_of_line([this, node, &done] {
      if (!node->inputs[1]->is_constant()) {
        compare(word_in(node->inputs[1], x16), static_cast<std::int64_t>(Tag::short_string));
        jump_if(b(Condition::lo), done);
      }
      preserving(node, [&] {
        move_all({{location_of(X{1}), node->inputs[0]}, {location_of(X{2}), node->inputs[2]}});
        call_function(helpers::remember);
      });
      jump(done);
    }));
    bind(done);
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

  // Leaves x2 alone, as the offsets are small.
  void store_result(const Node* node, std::int64_t offset) {
    const Node* payload = node->inputs.size() == 2 ? node->inputs[1] : nullptr;
    if (payload != nullptr && location_of(payload).kind != Location::Kind::float_register) {
      const X low = word_or_zero_in(payload, x16);
      return emit(stp(low, word_or_zero_in(node->inputs[0], x17)).at(base_register, offset));
    }
    if (payload != nullptr) store(payload, base_register, offset);
    store(node->inputs[0], base_register, offset + tag_offset);
  }

  // A caller in compiled code is returned to directly, and any other through the interpreter.
  void emit_return(const Node* node) {
    emit(ldr(x2).at(base_register, tag_offset - slot_size));
    add_constant(x2, x2, -static_cast<std::int64_t>(Link::Kind::compiled));
    apply_mask(Logic::ands, X::zero, x2, Link::kind_mask);
    jump_if(b(Condition::ne), outline_.out_of_line([this, node] {
      if (node->count() != 0) store_result(node, 0);
      jump_to(node->count() != 0 ? return_from_base : return_nothing);
    }));
    store_result(node, -slot_size);
    apply_mask(Logic::and_, x2, x2, ~std::uint64_t{Link::flag_mask});
    emit(ldr(x16).at(x2, offsetof(Instruction, handler)));
    emit(br(x16));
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
    add_constant(x16, state_register, offset_of(&state_.scratch[scratch::word_registers]));
    save_for_exit<X>(machine_registers().words, scratch::word_registers);
    save_for_exit<D>(machine_registers().floats, scratch::float_registers);
  }
};

}  // namespace
}  // namespace a64

// A branch on one bit reaches 32 KiB, other conditional branches and the constants 1 MiB, and a jump 128 MiB. Code that
// turns out too large for one of these is generated again without it.
MachineCode generate(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
                     WaysOut ways_out) {
  for (const std::int64_t reach : {0, 1 << 15, 1 << 20}) {
    code.exits.clear();
    code.places.clear();
    if (auto machine_code = a64::Generator(state, graph, allocation, code, ways_out, reach).run())
      return std::move(*machine_code);
  }
  throw GiveUp{"its machine code is too large"};
}

}  // namespace perigee::jit
