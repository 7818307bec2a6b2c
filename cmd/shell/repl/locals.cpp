#include "cmd/shell/repl/locals.h"

#include <algorithm>
#include <set>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/declarations.h"
#include "cmd/shell/repl/prompt.h"
#include "compiler/codegen/compile.h"
#include "compiler/dialect/execution.h"
#include "compiler/dialect/syntax.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/loading.h"

namespace perigee::shell {
namespace {

constexpr std::string_view environment_name = "_ENV";

std::string constant_key(std::string_view name) { return std::string(name) + " is constant"; }

std::set<std::string_view> words_in(std::string_view source) {
  std::set<std::string_view> words;
  while (!source.empty()) {
    const std::string_view word = leading_word(source);
    words.insert(word);
    source.remove_prefix(std::max<std::size_t>(word.size(), 1));
  }
  return words;
}

std::string unused_name(std::string_view source, const Members& variables) {
  std::string name = "_lasting_locals";
  while (source.find(name) != std::string_view::npos || variables.contains(name)) name += '_';
  return name;
}

// A constant may exist at compile time only, so a copy of it is kept.
std::string keeping_statement(const std::string& table, const Declaration& declaration) {
  const std::string& name = declaration.name;
  const std::string copy = declaration.is_constant ? "local " + name + " = " + name + "; " : "";
  return " do " + copy + table + "." + name + " = function() return " + name + " end; " + table + "['" +
         constant_key(name) + "'] = " + (declaration.is_constant ? "true" : "nil") + " end ";
}

// Source with text put into it, which can tell where a byte of the result came from.
class PatchedSource {
 public:
  explicit PatchedSource(std::string_view source) : source_(source) {}

  // Offsets do not decrease.
  void insert(std::size_t offset, std::string_view patch) {
    text_.append(source_.substr(copied_, offset - copied_)).append(patch);
    copied_ = offset;
    shifts_.push_back({text_.size(), offset});
  }

  // Up to the last insertion.
  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] std::size_t original_offset(std::size_t offset) const {
    std::size_t original = 0;
    for (const Shift& shift : shifts_) {
      if (shift.patched <= offset) original = shift.original + offset - shift.patched;
    }
    return original;
  }

 private:
  struct Shift {
    std::size_t patched;
    std::size_t original;
  };

  std::string_view source_;
  std::string text_;
  std::size_t copied_ = 0;
  std::vector<Shift> shifts_;
};

}  // namespace

Closure* LastingLocals::holder_of(std::string_view name) const {
  const Value holder = kept_.value.as_table()->get(new_string(state_, name));
  return holder.is_closure() && upvalue_count_of(holder) == 1 ? holder.as_closure() : nullptr;
}

// Only those that the source mentions, since a function has room for few.
std::string LastingLocals::declare_variables_of(std::string_view source) const {
  const std::set<std::string_view> words = words_in(source);
  std::string text;
  for (const auto& [name, value] : values()) {
    if (!words.contains(name)) continue;
    const bool is_constant = kept_.value.as_table()->get(new_string(state_, constant_key(name))).is_truthy();
    text.append(", ").append(name).append(is_constant ? " <const>" : "");
  }
  return text;
}

LoadResult LastingLocals::compile(std::string_view source) const {
  const bool may_end_in_comment = source.find("--", source.rfind('\n') + 1) != std::string_view::npos;
  const std::string text = std::string(source) + (may_end_in_comment ? "\n" : " ");
  const std::string table = unused_name(text, values());
  PatchedSource patched(text);
  // An input has no arguments, and their table must not hide the `arg` that it means.
  const bool would_hide_arg = rule::declares_arg(state_.dialect) && words_in(text).contains("arg");
  patched.insert(0, "local " + table + declare_variables_of(text) +
                        (would_hide_arg ? "; return function() " : "; return function(...) "));
  for (const Declaration& declaration : outermost_locals(text, state_.dialect)) {
    patched.insert(declaration.end, keeping_statement(table, declaration));
  }
  patched.insert(text.size(), "end");

  LoadResult result = perigee::compile(patched.text(), input_chunk_name, state_.dialect);
  if (result.chunk == nullptr) {
    result.token_offset = patched.original_offset(result.token_offset);
    return result;
  }
  Proto* main = result.chunk->arena.make<Proto>(*result.chunk->main->children[0]);
  main->line_defined = main->last_line_defined = 0;
  result.chunk->main = main;
  return result;
}

Closure* LastingLocals::instantiate(std::unique_ptr<Chunk> chunk) const {
  const Proto& main = *chunk->main;
  Closure* closure = perigee::instantiate(state_, std::move(chunk), true);
  const Rooted rooted(state_, closure);
  // An environment of the function's own is not among its upvalues, and is the globals already.
  const bool has_environment = rule::has_function_environments(state_.dialect);
  for (int index = 1; const Capture& capture : main.captures.subspan(has_environment ? environment_capture + 1 : 0)) {
    if (Closure* holder = holder_of(*capture.name)) {
      join_upvalues(state_, *closure, index, *holder, 1);
    } else {
      set_upvalue(state_, closure, index, capture.name == environment_name ? state_.globals() : kept_.value);
    }
    ++index;
  }
  return closure;
}

Members LastingLocals::values() const {
  Members variables;
  for (const auto& [name, holder] : members_of(state_, kept_.value)) {
    const std::optional<Variable> variable = holder.is_closure() ? get_upvalue(holder, 1) : std::nullopt;
    if (variable) variables.emplace(name, variable->value);
  }
  return variables;
}

}  // namespace perigee::shell
