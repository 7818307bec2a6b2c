#include "vm/tools/profiler/function_names.h"

#include <optional>

#include "compiler/bytecode/proto_walk.h"
#include "compiler/support/text_encoding.h"
#include "vm/runtime/debug_info.h"
#include "vm/tools/definitions.h"

namespace perigee::tools {
namespace {

std::optional<std::string> defined_name(const Function& function) {
  std::optional<std::string> name;
  for_each_definition(*function.chunk->chunk->main, [&](const Proto& proto, std::optional<std::string> its_name) {
    if (&proto == function.proto) name = std::move(its_name);
  });
  return name;
}

std::string name_native(const Frame& frame) {
  if (frame.function().as_native_function()->intrinsic == Intrinsic::coroutine_wrapper) return "coroutine.wrap";
  if (const auto name = global_name(frame.thread().state, frame.function())) return name->str();
  const std::optional<VariableName> name = call_name(frame);
  return name ? std::string(name->name) : "(builtin)";
}

// The size of the character that starts `text`, or 0 if a terminal or XML would not take it.
std::size_t printable_size(std::string_view text) {
  const std::optional<Utf8Character> character = first_utf8_character(text);
  if (!character) return 0;
  const char32_t code = character->code_point;
  const bool is_control = code < ' ' || (code >= 0x7F && code < 0xA0);
  return is_control || code == 0xFFFE || code == 0xFFFF ? 0 : character->size;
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
