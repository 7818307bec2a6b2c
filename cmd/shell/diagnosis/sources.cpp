#include "cmd/shell/diagnosis/sources.h"

#include <algorithm>

#include "compiler/bytecode/proto_walk.h"
#include "compiler/codegen/compile.h"
#include "vm/platform/system/files.h"

namespace perigee::shell {
namespace {

bool is_same_constant(const Constant& a, const Constant& b) {
  return a.kind == b.kind && (a.kind != Constant::Kind::string || a.string() == b.string());
}

bool compiles_to(std::string_view text, const Proto& wanted) {
  const LoadResult result = compile(text, "=", *wanted.dialect);
  bool is_found = false;
  const auto compare = [&](const Proto& proto) {
    is_found =
        is_found || (std::ranges::equal(proto.lines, wanted.lines) && std::ranges::equal(proto.code, wanted.code) &&
                     std::ranges::equal(proto.constants, wanted.constants, is_same_constant));
  };
  if (result.chunk != nullptr) for_each_function(*result.chunk->main, compare);
  return is_found;
}

// Only a regular file can be read a second time.
std::string read_again(const std::string& path) {
  if (!platform::has_type(path, platform::FileType::file)) return {};
  return std::string(read_source_file(path.c_str(), Heap::unlimited).bytes);
}

}  // namespace

const TypedSources::Source* TypedSources::find(const Proto& proto) const {
  const auto found = texts_.find(proto.source->data());
  return found != texts_.end() && found->second.chunk_name == *proto.source ? &found->second : nullptr;
}

LoadStatus load_typed_text(Thread& thread, std::string_view text, std::string_view chunk_name) {
  const LoadStatus status = load_text(thread, text, chunk_name);
  const Proto* main = status == LoadStatus::ok ? thread.top[-1].as_closure()->function->proto : nullptr;
  if (main != nullptr && main->source == chunk_name) thread.state.attachment<TypedSources>().add(*main, text);
  return status;
}

std::string find_source(State& state, const Proto& proto) {
  const std::string_view name = proto.source.value_or("");
  if (name.empty()) return {};
  if (name.starts_with('=')) {
    const TypedSources::Source* typed = state.attachment<TypedSources>().find(proto);
    return typed != nullptr ? typed->text : std::string();
  }
  // `load` names a chunk after its text, unless it is told otherwise.
  std::string text = name.starts_with('@') ? read_again(std::string(name.substr(1))) : std::string(name);
  return compiles_to(text, proto) ? text : std::string();
}

}  // namespace perigee::shell
