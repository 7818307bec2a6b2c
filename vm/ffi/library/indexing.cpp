// `cdata[key]`, read and assigned. What C has comes first, and then the type's __index or __newindex.
#include "vm/runtime/indexing.h"
#include "vm/ffi/data/reading.h"
#include "vm/ffi/data/writing.h"
#include "vm/ffi/library/builtins.h"

namespace perigee::ffi {
namespace {

// What a key selects. With neither a type nor a member, it is nothing that C has.
struct Selection {
  [[nodiscard]] bool is_found() const { return element != nullptr || member != nullptr; }
  // In unsigned numbers, since a script may name any offset from any base.
  [[nodiscard]] std::byte* address() const {
    return reinterpret_cast<std::byte*>(base + (member != nullptr ? member->offset : offset));
  }

  std::uintptr_t base = 0;
  std::uintptr_t offset = 0;
  const CType* element = nullptr;
  const Member* member = nullptr;
  Qualifiers qualifiers = 0;  // that the whole adds to its parts
};

Selection select_element(const CType& type, std::uintptr_t base, std::uint64_t index) {
  const CType& element = *type.target;
  if (!element.has_size()) reject({bad_size_message});
  const bool is_immutable = type.is(Kind::complex) || type.is(Kind::vector);
  return {.base = base,
          .offset = (type.is(Kind::complex) ? index % 2 : index) * element.size,
          .element = &element,
          .qualifiers = is_immutable ? const_qualifier : Qualifiers{0}};
}

Selection select_by_name(const CType& type, std::uintptr_t base, std::string_view name) {
  if (type.is(Kind::complex) && (name == "re" || name == "im")) return select_element(type, base, name == "im" ? 1 : 0);
  const CType& record = type.is(Kind::pointer) ? *type.target : type;
  if (!record.is(Kind::record)) return {.qualifiers = record.qualifiers};
  return {.base = base, .member = record.definition->find(name), .qualifiers = record.qualifiers};
}

Selection select(Context& context, Userdata& cdata, Value key) {
  if (const CType* type = as_ctype(context, &cdata)) {
    const Selection scoped = key.is_string() ? select_by_name(*type, 0, key.as_string()->view()) : Selection();
    return scoped.member != nullptr && scoped.member->role == Member::Role::constant ? scoped : Selection();
  }
  const Place place = payload_of(context, cdata).dereferenced();
  const CType& type = *place.type;
  const bool is_pointer = type.is(Kind::pointer) && place.address != nullptr;
  const auto base = reinterpret_cast<std::uintptr_t>(is_pointer ? place.pointer_value() : place.address);
  if (key.is_string()) return select_by_name(type, base, key.as_string()->view());
  const std::optional<Number> index = as_c_number(context, key);
  if (!index || type.target == nullptr || type.is(Kind::function)) return {.qualifiers = type.qualifiers};
  return select_element(type, base, index->to_bits());
}

Place selected_place(Context& context, const Selection& selection) {
  const CType& type = selection.member != nullptr ? *selection.member->type : *selection.element;
  return {&context.types.qualified(type, selection.qualifiers), selection.address()};
}

void require_base(const Selection& selection) {
  if (selection.base == 0) reject({"attempt to index a null pointer"});
}

[[noreturn]] void reject_key(Context& context, Value object, Value key) {
  const TypeName name = name_of(type_in(context, object)->dereferenced());
  if (key.is_string()) reject({"'", name, "' has no member named '", shortened(key.as_string()->view()), "'"});
  reject({"'", name, "' cannot be indexed with '", describe_type(context, key), "'"});
}

[[noreturn]] void reject_constant() { reject({"attempt to write to constant location"}); }

Outcome index_by_metamethod(Context& context, Call call) {
  const CType& type = type_in(context, call[1])->dereferenced();
  const Value handler = type.is_function_pointer() ? &context.table(OwnTable::callback_methods)
                                                   : context.metamethod(type, Metamethod::index);
  if (handler.is_function()) return forward(call, handler, 2);
  const Value found = handler.is_nil() ? Value() : index(call.thread(), handler, call[2]);
  if (found.is_nil()) reject_key(context, call[1], call[2]);
  return call.result(found);
}

Outcome assign_by_metamethod(Context& context, Call call, Qualifiers qualifiers) {
  const Value handler = context.metamethod(*type_in(context, call[1]), Metamethod::new_index);
  if (handler.is_nil()) reject_key(context, call[1], call[2]);
  if ((qualifiers & const_qualifier) != 0) reject_constant();
  if (handler.is_function()) return forward(call, handler, 3);
  set_index(call.thread(), handler, call[2], call[3]);
  return call.result();
}

}  // namespace

void assign(Context& context, Place place, Value value) {
  place = place.dereferenced();
  if (!place.type->is_assignable()) reject_constant();
  if (place.address == nullptr) reject({"attempt to write through a null reference"});
  write(context, place, value);
}

Outcome index_cdata(Context& context, Call call) {
  const Selection selection = select(context, cdata_argument(call), call[2]);
  if (!selection.is_found()) return index_by_metamethod(context, call);
  const Member* member = selection.member;
  if (member != nullptr && member->role == Member::Role::constant)
    return call.result(lua_constant(context, *member->type, member->value));
  const CType& type = member != nullptr ? *member->type : *selection.element;
  // An array or a struct is not read, so its address may be worked out from a null pointer.
  if (type.is_aggregate()) return call.result(read(context, selected_place(context, selection)));
  require_base(selection);
  if (member != nullptr && member->role == Member::Role::bit_field)
    return call.result(read_bit_field(context, *member, reinterpret_cast<std::byte*>(selection.base)));
  return call.result(read(context, {&type, selection.address()}));
}

Outcome assign_to_cdata(Context& context, Call call) {
  const Selection selection = select(context, cdata_argument(call), call[2]);
  if (!selection.is_found()) return assign_by_metamethod(context, call, selection.qualifiers);
  const Member* member = selection.member;
  if (member != nullptr && member->role == Member::Role::constant) reject_constant();
  require_base(selection);
  const Place place = selected_place(context, selection);
  if (member == nullptr || member->role == Member::Role::field) {
    assign(context, place, call[3]);
  } else {
    if (place.type->is_const()) reject_constant();
    write_bit_field(context, *member, reinterpret_cast<std::byte*>(selection.base), call[3]);
  }
  return call.result();
}

}  // namespace perigee::ffi
