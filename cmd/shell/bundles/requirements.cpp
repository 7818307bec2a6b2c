// One pass over each function notes what its registers were last given. That can be wrong where branches meet, but an
// argument is loaded just before its call, and to mistake another function for `require` costs only a needless module.
#include "cmd/shell/bundles/requirements.h"

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <string_view>

#include "compiler/bytecode/operations.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/support/zero_bytes.h"

namespace perigee::shell {
namespace {

constexpr std::size_t most_variables = 256;

struct Content {
  enum class Kind : std::uint8_t { unknown, literal, require, load_file, load_library, open_file, write_file, xpcall };

  Kind kind = Kind::unknown;
  std::string_view literal = {};
};

using Kind = Content::Kind;

// For each function, which of those functions its upvalues hold.
using CapturedFunctions = std::map<const Proto*, std::array<Kind, most_variables>>;

Kind function_named(std::string_view key) {
  if (key == "require") return Kind::require;
  if (key == "dofile" || key == "loadfile") return Kind::load_file;
  if (key == "loadlib") return Kind::load_library;
  if (key == "open") return Kind::open_file;
  if (key == "output" || key == "write") return Kind::write_file;  // of io, and of perigee.fs
  return key == "xpcall" ? Kind::xpcall : Kind::unknown;
}

// What a call does with the name that is its first argument.
std::optional<Requirement::Kind> use_of(Kind function, std::span<const Content> arguments) {
  switch (function) {
    case Kind::require: return Requirement::Kind::module;
    case Kind::load_file: return Requirement::Kind::script;
    case Kind::load_library: return Requirement::Kind::library;
    case Kind::open_file:
      if (arguments.size() < 2 || arguments[1].literal.find_first_of("wa+") == std::string_view::npos) break;
      [[fallthrough]];
    case Kind::write_file: return Requirement::Kind::output;
    default: break;
  }
  return std::nullopt;
}

class RequirementScanner {
 public:
  RequirementScanner(const Proto& proto, CapturedFunctions& captured, std::vector<Requirement>& found)
      : proto_(proto), captured_(captured), found_(found), is_target_(proto.code.size()) {}

  void scan() {
    for (int pc = 0; pc < std::ssize(proto_.code);) {
      const Step step = decode(proto_, pc);
      // With `a and "x" or "y"`, the last literal is only one of the values.
      if (is_target_[pc]) {
        std::ranges::replace_if(registers_, [](const Content& each) { return each.kind == Kind::literal; }, Content());
      }
      if (has_target(step.operation)) is_target_[step.target] = true;
      follow(step, pc);
      pc += step.words;
    }
  }

 private:
  void follow(const Step& step, int pc) {
    Content result;
    switch (step.operation) {
      case Operation::move:
        result = content_of(step.b);
        // A variable may have been given another string since.
        if (step.b.kind == Operand::Kind::reg && result.kind == Kind::literal) result = {};
        break;
      case Operation::get:
        // Of any table: code that sandboxes itself reads it from a copy of the globals.
        result = {function_named(content_of(step.c).literal)};
        break;
      case Operation::get_method: registers_[step.a.index + 1] = {}; break;
      case Operation::closure: note_captures(*proto_.children[step.count]); break;
      case Operation::call:
      case Operation::tail_call: note_call(step, pc); [[fallthrough]];
      case Operation::load_nil:
      case Operation::varargs: std::fill(registers_.begin() + step.a.index, registers_.end(), Content()); break;
      case Operation::set: return;
      default: break;
    }
    if (step.a.kind == Operand::Kind::reg) registers_[step.a.index] = result;
  }

  [[nodiscard]] Content content_of(Operand operand) const {
    if (operand.kind == Operand::Kind::reg) return registers_[operand.index];
    if (operand.kind == Operand::Kind::upvalue) return {captured_[&proto_][operand.index]};
    if (operand.kind != Operand::Kind::constant) return {};
    const Constant& constant = proto_.constants[operand.index];
    return constant.kind == Constant::Kind::string ? Content{Kind::literal, constant.string()} : Content();
  }

  void note_captures(const Proto& child) {
    for (std::size_t index = 0; index < child.captures.size(); ++index) {
      const Capture& capture = child.captures[index];
      const Operand source{capture.in_stack ? Operand::Kind::reg : Operand::Kind::upvalue, capture.index};
      // A variable that holds a string may be given another before the closure runs.
      if (const Kind kind = content_of(source).kind; kind != Kind::literal) captured_[&child][index] = kind;
    }
  }

  void note_call(const Step& step, int pc) {
    const int end = step.count == open_count ? proto_.register_count : step.a.index + 1 + step.count;
    const std::span<const Content> call =
        std::span(registers_).first(std::max(end, step.a.index + 1)).subspan(step.a.index);
    if (call.size() < 2 || note_use(call[0].kind, call.subspan(1), pc)) return;
    // The first argument of a function such as pcall is called with the rest. xpcall takes a handler between them.
    const std::size_t first_argument = call[0].kind == Kind::xpcall ? 3 : 2;
    if (call.size() > first_argument && note_use(call[1].kind, call.subspan(first_argument), pc)) return;
    for (const Content& argument : call.subspan(1)) {
      if (argument.kind == Kind::literal) found_.push_back({Requirement::Kind::mention, std::string(argument.literal)});
    }
  }

  // There is at least one argument. False if the call is of no interest.
  bool note_use(Kind function, std::span<const Content> arguments, int pc) {
    const std::optional<Requirement::Kind> kind = use_of(function, arguments);
    if (!kind) return false;
    Requirement& requirement = found_.emplace_back();
    requirement.kind = *kind;
    if (arguments[0].kind == Kind::literal) requirement.name = before_zero(arguments[0].literal);
    if (!proto_.lines.empty()) requirement.line = proto_.lines[pc];
    return true;
  }

  const Proto& proto_;
  CapturedFunctions& captured_;
  std::vector<Requirement>& found_;
  std::vector<bool> is_target_;
  std::array<Content, most_variables + 1> registers_{};
};

}  // namespace

std::vector<Requirement> find_requirements(const Proto& main) {
  std::vector<Requirement> found;
  CapturedFunctions captured;
  for_each_function(main, [&](const Proto& proto) { RequirementScanner(proto, captured, found).scan(); });
  // By line, and within a line in the order in which they were found.
  std::multimap<int, Requirement> by_line;
  for (Requirement& each : found) by_line.emplace(each.line, std::move(each));
  found.clear();
  for (auto& [line, each] : by_line) found.push_back(std::move(each));
  return found;
}

}  // namespace perigee::shell
