#include "compiler/bytecode/verifier.h"

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>

#include "compiler/bytecode/format_traits.h"
#include "compiler/bytecode/operations.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/bytecode/step.h"
#include "compiler/dialect/syntax.h"
#include "compiler/support/scratch_memory.h"

namespace perigee {
namespace {

// A pc plus the longest jump still fits an int.
constexpr std::size_t longest_code = std::size_t{1} << 30;
constexpr std::size_t most_upvalues = 255;

// A list item takes a register, and filling and storing all registers takes at least two instructions.
constexpr std::int64_t most_list_items_per_word = 128;

struct Flaw {
  std::string description;
};

// Whether a step leaves values up to a top that only the next step knows, and whether it takes such values.
bool produces_open_count(const Step& step) { return step.results == open_count; }
bool consumes_open_count(const Step& step) { return step.count == open_count; }

// What stands at a pc. A bound step only makes sense right after the one before it, or at the start.
enum class Word : std::uint8_t { inside_step, bound_step, free_step };

// What matters of the step before. A copy of the whole would take as long as the checks.
struct Predecessor {
  Operation operation = Operation::invalid;
  int words = 1;
  bool produces_open_count = false;
  int a = 0;
};

// It serves all functions of a chunk, as allocating for each would take as long as checking it.
struct Workspace {
  ScratchMemory memory{system_memory()};
  Buffer<Word> words{memory};
  Buffer<int> jumps{memory};  // the pcs of steps that have a target
  Buffer<int> active_ends{memory};
};

class FunctionVerifier {
 public:
  FunctionVerifier(const Proto& proto, const Proto* parent, Workspace& workspace)
      : proto_(proto),
        parent_(parent),
        words_(workspace.words),
        jumps_(workspace.jumps),
        active_ends_(workspace.active_ends) {
    jumps_.clear();
    active_ends_.clear();
  }

  // Throws Flaw.
  void verify() {
    check_sizes();
    if (parent_ != nullptr) check_captures();
    check_debug_tables();
    check_steps();
    check_targets();
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] void fail(std::string_view rule) const {
    std::string place =
        parent_ == nullptr ? "the main function" : "the function at line " + std::to_string(proto_.line_defined);
    if (pc_ >= 0) place = "instruction " + std::to_string(pc_ + 1) + " of " + place;
    throw Flaw{place.append(": ").append(rule)};
  }

  void require(bool condition, std::string_view rule) const {
    if (!condition) fail(rule);
  }

  [[nodiscard]] int code_size() const { return static_cast<int>(proto_.code.size()); }

  void check_sizes() const {
    require(!proto_.code.empty() && proto_.code.size() <= longest_code, "the code is empty or too long");
    require(proto_.register_count > 0 && proto_.parameter_count <= proto_.register_count, "too few registers");
    const bool has_vararg_register =
        proto_.has_arg_variable || (proto_.is_vararg && rule::has_vararg_tables(*proto_.dialect));
    require(!has_vararg_register || proto_.parameter_count < proto_.register_count, "too few registers");
    require(proto_.captures.size() <= most_upvalues, "too many upvalues");
  }

  void check_captures() const {
    for (const Capture& capture : proto_.captures) {
      const std::size_t available = capture.in_stack ? parent_->register_count : parent_->captures.size();
      require(capture.index < available, "an upvalue is not in the enclosing function");
    }
  }

  void check_debug_tables() const {
    require(proto_.lines.empty() || proto_.lines.size() == proto_.code.size(),
            "lines and instructions differ in number");
    require(std::ranges::all_of(proto_.lines, [](std::int32_t line) { return line >= 0; }), "a line is negative");

    // The debug library finds a local's register by counting the active ones.
    int previous_start = 0;
    for (const LocalVariable& local : proto_.locals) {
      require(previous_start <= local.start_pc && local.start_pc <= local.end_pc && local.end_pc <= code_size(),
              "a local variable's range is out of order");
      previous_start = local.start_pc;
      const auto ended = std::ranges::remove_if(active_ends_, [&](int end) { return end <= local.start_pc; });
      active_ends_.truncate(active_ends_.size() - ended.size());
      if (local.start_pc < local.end_pc) active_ends_.push_back(local.end_pc);
      require(active_ends_.size() <= proto_.register_count, "more local variables than registers");
    }
  }

  void check_steps() {
    words_.clear();
    words_.resize(proto_.code.size());
    const bool needs_prologue = proto_.is_vararg && traits_of(proto_).has_prepare_steps;
    const auto decode_at = traits_of(proto_).decode;
    Predecessor previous;
    for (pc_ = 0; pc_ < code_size(); pc_ += previous.words) {
      const Step step = decode_at(proto_.code, pc_);
      require(step.operation != Operation::invalid, "an unknown instruction, or half of a pair");
      const bool is_prologue = step.operation == Operation::prepare_varargs;
      require(is_prologue == (needs_prologue && pc_ == 0),
              "varargs are not prepared at the start of a vararg function");

      check_operand(step.a);
      check_operand(step.b);
      check_operand(step.c);
      require(step.close_from <= proto_.register_count, "a register is out of range");
      check_extent(step);
      check_constant_types(step);
      check_sequence(previous, step);

      const bool is_bound = is_prologue || consumes_open_count(step) || step.operation == Operation::iterator_loop;
      words_[pc_] = is_bound ? Word::bound_step : Word::free_step;
      if (has_target(step.operation)) jumps_.push_back(pc_);
      previous = {step.operation, step.words, produces_open_count(step), step.a.index};
    }
    pc_ -= previous.words;
    require(previous.operation == Operation::return_values || previous.operation == Operation::jump,
            "the code runs past its end");
  }

  void check_registers(const Operand& first, int count) const {
    require(first.index >= 0 && first.index + count <= proto_.register_count, "a register is out of range");
  }

  void check_operand(const Operand& operand) const {
    if (operand.kind == Operand::Kind::reg) {
      check_registers(operand, 1);
    } else if (operand.kind == Operand::Kind::constant) {
      require(std::cmp_less(operand.index, proto_.constants.size()), "a constant is out of range");
    } else if (operand.kind == Operand::Kind::upvalue) {
      require(std::cmp_less(operand.index, proto_.captures.size()), "an upvalue is out of range");
    }
  }

  // What a step reaches beyond its operands. An open count passes as -1; the VM makes room for those values.
  void check_extent(const Step& step) const {
    switch (step.operation) {
      case Operation::load_nil:
      case Operation::return_values: check_registers(step.a, step.count); break;
      case Operation::get_method: check_registers(step.a, 2); break;
      case Operation::set_list:
        check_registers(step.a, 1 + step.count);
        require(step.b.index <= most_list_items_per_word * pc_, "a list is longer than its code can fill");
        break;
      case Operation::concatenate:
        require(step.count >= 2, "a concatenation has fewer than two values");
        check_registers(step.b, step.count);
        break;
      case Operation::closure:
        require(std::cmp_less(step.count, proto_.children.size()), "a function is out of range");
        require(!traits_of(proto_).has_captures_in_code || step.words == proto_.children[step.count]->captures.size(),
                "a closure has the wrong number of upvalues");
        break;
      case Operation::prepare_varargs:
        require(step.b.kind == Operand::Kind::none || step.b.index == proto_.parameter_count,
                "varargs are prepared for another number of parameters");
        break;
      case Operation::varargs:
        require(proto_.is_vararg, "'...' is outside a vararg function");
        check_registers(step.a, step.results);
        break;
      case Operation::get_vararg: require(proto_.is_vararg, "'...' is outside a vararg function"); break;
      case Operation::require_nil:
        require(!is_constant_but_not(step.b, Constant::Kind::string), "a field's name is not a string");
        break;
      case Operation::call:
      case Operation::tail_call: check_registers(step.a, std::max(1 + step.count, step.results)); break;
      case Operation::for_prepare:
      case Operation::for_loop: check_registers(step.a, 3); break;
      case Operation::iterator_prepare: check_registers(step.a, 4); break;
      case Operation::iterator_call:
        require(step.results > 0, "a loop has no variable");
        // The call is made on copies of the function and two values.
        check_registers(step.b, std::max(step.results, 3));
        break;
      default: break;
    }
  }

  [[nodiscard]] bool is_constant_but_not(const Operand& operand, Constant::Kind kind) const {
    return operand.kind == Operand::Kind::constant && proto_.constants[operand.index].kind != kind;
  }

  void check_constant_types(const Step& step) const {
    const Operation operation = step.operation;
    if (operation != Operation::get_method && !traits_of(proto_).has_typed_constants) return;

    if (operation == Operation::get || operation == Operation::get_method || operation == Operation::set) {
      const Operand key = operation == Operation::set ? step.b : step.c;
      require(!is_constant_but_not(key, Constant::Kind::string), "a field's name is not a string");
    } else if (is_binary_operator(operation)) {
      for (const Operand& operand : {step.b, step.c}) {
        if (!is_constant_but_not(operand, Constant::Kind::integer)) continue;
        require(!is_bitwise_operator(operation) && !is_constant_but_not(operand, Constant::Kind::floating),
                "an operator's constant has the wrong type");
      }
    }
  }

  void check_sequence(const Predecessor& previous, const Step& step) const {
    require(previous.produces_open_count == consumes_open_count(step), "an open list of values is not passed on");
    if (consumes_open_count(step)) {
      // The function of a call and the table of a constructor lie below the values.
      const bool is_return = step.operation == Operation::return_values;
      require(step.a.index + (is_return ? 0 : 1) <= previous.a, "an open list of values starts too low");
      require(previous.operation != Operation::tail_call || (is_return && step.a.index == previous.a),
              "a tail call's results are not returned");
    }

    const bool continues_call = step.operation == Operation::iterator_loop;
    require((previous.operation == Operation::iterator_call) == continues_call &&
                (!continues_call || step.a.index == previous.a),
            "the steps of a loop do not match");
  }

  void check_targets() {
    for (const int pc : jumps_) {
      pc_ = pc;
      const Step step = decode(proto_, pc);
      require(step.target >= 0 && step.target < code_size(), "a jump leaves the code");
      require(words_[step.target] == Word::free_step, "a jump lands between instructions that belong together");
      require(matches_other_end_of_loop(step), "the steps of a loop do not match");
    }
  }

  // Whether the step at `pc` is an `operation` on the same registers as `step`, and goes to `target`.
  [[nodiscard]] bool is_partner(const Step& step, int pc, Operation operation, int target) const {
    if (pc < 0 || pc >= code_size() || words_[pc] == Word::inside_step) return false;
    const Step partner = decode(proto_, pc);
    return partner.operation == operation && partner.a == step.a && partner.target == target;
  }

  [[nodiscard]] bool matches_other_end_of_loop(const Step& step) const {
    switch (step.operation) {
      case Operation::for_prepare:
        return step.target > pc_ && is_partner(step, step.target - 1, Operation::for_loop, pc_ + 1);
      case Operation::for_loop:
        return step.target <= pc_ && is_partner(step, step.target - 1, Operation::for_prepare, pc_ + 1);
      case Operation::iterator_prepare: return is_partner(step, step.target + 1, Operation::iterator_loop, pc_ + 1);
      case Operation::iterator_loop:
        if (!traits_of(proto_).has_prepare_steps) return step.target < pc_;
        return is_partner(step, step.target - 1, Operation::iterator_prepare, pc_ - 1);
      default: return true;
    }
  }

  const Proto& proto_;
  const Proto* parent_;
  int pc_ = -1;  // the step being checked, if any
  Buffer<Word>& words_;
  Buffer<int>& jumps_;
  Buffer<int>& active_ends_;
};

}  // namespace

std::optional<std::string> find_flaw(const Proto& main) {
  std::size_t depth = 0;
  Workspace workspace;
  try {
    walk_functions(
        main,
        [&](const Proto& proto, const Proto* parent) {
          if (++depth > deepest_function_nesting) throw Flaw{"functions are nested too deeply"};
          FunctionVerifier(proto, parent, workspace).verify();
        },
        [&](const Proto&) { --depth; });
  } catch (Flaw& flaw) {
    return std::move(flaw.description);
  }
  return std::nullopt;
}

}  // namespace perigee
