#include "vm/tools/profiler/function_names.h"

#include <bit>
#include <optional>

#include "compiler/bytecode/proto_walk.h"
#include "compiler/support/utf8.h"
#include "vm/runtime/debug_info.h"

namespace perigee::tools {
namespace {

// "M.name" for a store into a field of the variable M, and "name" for a global or a field of a constructor.
std::optional<std::string> name_field(const Proto& proto, int pc, const Step& store) {
  std::string key;
  if (store.b.kind == Operand::Kind::constant && proto.constants[store.b.index].kind == Constant::Kind::string) {
    key = proto.constants[store.b.index].string;
  } else if (const auto loaded = name_operand(proto, pc, store.b); loaded && loaded->kind == "constant") {
    key = loaded->name;
  } else {
    return std::nullopt;
  }
  const std::optional<VariableName> table = name_operand(proto, pc, store.a);
  return table && table->name != "_ENV" && table->name != "?" ? std::string(table->name) + "." + key : key;
}

// The variable or field that takes the value of `closure`, whose next step is at `pc`.
std::optional<std::string> name_destination(const Proto& proto, int pc, Operand closure) {
  if (const auto local = name_local(proto, pc, closure.index)) return std::string(*local);
  const Step step = decode(proto, pc);
  if (step.operation == Operation::set && step.c == closure) return name_field(proto, pc, step);
  if (step.operation != Operation::move || step.b != closure) return std::nullopt;
  const std::optional<VariableName> variable = name_operand(proto, pc, step.a);
  return variable && variable->name != "?" ? std::optional(std::string(variable->name)) : std::nullopt;
}

std::optional<std::string> defined_name(const Function& function) {
  const Proto* parent = nullptr;
  walk_functions(
      *function.chunk->chunk->main,
      [&](const Proto& proto, const Proto* its_parent) {
        if (&proto == function.proto) parent = its_parent;
      },
      [](const Proto&) {});
  for (int pc = 0; parent != nullptr && pc < std::ssize(parent->code);) {
    const Step step = decode(*parent, pc);
    pc += step.words;
    if (step.operation == Operation::closure && parent->children[step.count] == function.proto) {
      return pc < std::ssize(parent->code) ? name_destination(*parent, pc, step.a) : std::nullopt;
    }
  }
  return std::nullopt;
}

std::string name_native(const Frame& frame) {
  if (frame.function().as_native_function()->intrinsic == Intrinsic::coroutine_wrapper) return "coroutine.wrap";
  if (const auto name = global_name(frame.thread().state, frame.function())) return name->str();
  const std::optional<VariableName> name = call_name(frame);
  return name ? std::string(name->name) : "(builtin)";
}

// The size of the character that starts `text`, or 0 if a terminal or XML would not take it.
std::size_t printable_size(std::string_view text) {
  const auto first = static_cast<std::uint8_t>(text.front());
  if (first < 0x80) return first >= ' ' && first != 0x7F ? 1 : 0;
  const std::size_t size = std::countl_one(first);
  if (size < 2 || size > 4 || size > text.size()) return 0;
  std::uint32_t code = first & (0x7F >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3F);
  }
  const bool is_allowed =
      (code >= 0xA0 && code < 0xD800) || (code >= 0xE000 && code < 0xFFFE) || (code >= 0x10000 && code <= 0x10FFFF);
  return is_allowed && encoded_size(code) == size ? size : 0;
}

}  // namespace

ProfiledFunction describe_lua_function(const Function& function) {
  const Proto& proto = *function.proto;
  const std::string name = proto.line_defined == 0 ? "main chunk" : defined_name(function).value_or("anonymous");
  return {printable(name), printable(file_of(proto)), proto.line_defined};
}

ProfiledFunction describe_native_function(const Frame& frame) { return {printable(name_native(frame))}; }

std::string file_of(const Proto& proto) {
  // A chunk's name may be its whole source.
  constexpr std::size_t longest = 1024;
  const std::string_view source = proto.source.value_or("=?").substr(0, longest);
  const std::string file = source.starts_with('@') ? std::string(source.substr(1)) : short_source(source).str();
  return file.empty() ? "?" : file;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t size = printable_size(text);
    result +=
        size > 0 ? std::string(text.substr(0, size)) : "\\" + std::to_string(static_cast<std::uint8_t>(text.front()));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result;
}

}  // namespace perigee::tools
