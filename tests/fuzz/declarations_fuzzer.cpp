// The FFI's parser. An input is read as declarations and as a type. Every type that comes of it must have a sound
// layout and a name, and be described to libffi or refused.
#include <array>
#include <cstdio>
#include <cstdlib>

#include "vm/ffi/abi/classification.h"
#include "vm/ffi/abi/signature.h"
#include "vm/ffi/parser/parser.h"
#include "vm/ffi/types/compatibility.h"
#include "vm/ffi/types/rejection.h"
#include "vm/ffi/types/type_names.h"

namespace perigee::ffi {
namespace {

void require_of_type(bool condition, const CType& type, const char* what) {
  if (condition) return;
  std::fprintf(stderr, "%s: %s\n", name_of(type).str().c_str(), what);
  std::abort();
}

template <typename Body>
void unless_rejected(Body body) {
  try {
    body();
  } catch (const Rejection& rejection) {
    if (rejection.text.view().empty()) std::abort();
  }
}

void examine_members(const CType& type) {
  for (const Member& member : type.definition->members) {
    require_of_type(type.definition->find(member.name) == &member, type, "a member cannot be found");
    std::uint64_t end = member.offset;
    if (member.role == Member::Role::bit_field) end += round_up(member.first_bit + member.bit_count, 8) / 8;
    if (member.role == Member::Role::field && member.type->has_size()) end += member.type->size;
    require_of_type(member.role == Member::Role::constant || end <= type.size, type, "a field lies outside it");
  }
}

void examine_type(TypeTable& types, const CType& type) {
  require_of_type(!name_of(type).view().empty(), type, "it has no name");
  require_of_type(are_alike(type, *type.plain), type, "it is unlike itself");
  require_of_type(&types.qualified(type, type.qualifiers) == &type, type, "it is not interned");
  if (type.definition != nullptr) examine_members(type);
  if (type.is(Kind::record) && type.has_size()) {
    require_of_type(type.size % type.plain->alignment == 0, type, "its size is no multiple of its alignment");
    require_of_type(classify_for_x64(type).count <= 2 && classify_for_arm64(type).count <= 4, type,
                    "it takes too many registers");
  }
  Arena arena;
  if (type.is(Kind::function)) unless_rejected([&] { make_signature(arena, type, type.parameters); });
}

void examine_declarations(std::string_view source) {
  TypeTable types(system_memory());
  Scope scope(types);
  const std::array<Parameter, 3> parameters = {&types.floating(8), "name", std::int64_t{3}};
  unless_rejected([&] { parse_declarations(scope, source, parameters); });
  unless_rejected([&] { parse_type(scope, source, parameters); });
  for (std::size_t id = 1; id <= types.count(); ++id) examine_type(types, types[static_cast<TypeId>(id)]);
}

}  // namespace
}  // namespace perigee::ffi

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  perigee::ffi::examine_declarations({reinterpret_cast<const char*>(data), size});
  return 0;
}
