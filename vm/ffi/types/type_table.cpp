#include "vm/ffi/types/type_table.h"

#include <algorithm>
#include <bit>
#include <tuple>

#include "vm/ffi/types/processor.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

// A definition tells all about a struct, union or enum, whose other parts change when it is completed.
auto parts_of(const CType& type) {
  const bool is_tagged = type.definition != nullptr;
  return std::tuple(type.kind, type.qualifiers, type.stated_alignment, type.definition, type.target, type.is_variadic,
                    type.length, is_tagged ? 0 : type.size, is_tagged ? Extent::fixed : type.extent,
                    !is_tagged && type.is_unsigned);
}

std::uint8_t depth_above(const CType& part) {
  if (part.depth >= TypeTable::deepest_type)
    reject({"C type is nested too deeply (limit is ", TypeTable::deepest_type, ")"});
  return part.depth + 1;
}

// No recursion goes through a pointer into the fields of a struct.
std::uint8_t depth_of_pointer(const CType& target) { return target.definition != nullptr ? 1 : depth_above(target); }

std::uint32_t natural_alignment(std::uint32_t size) { return std::min(size, largest_natural_alignment); }

}  // namespace

std::size_t TypeTable::HashOfParts::operator()(const CType* type) const {
  std::size_t hash = static_cast<std::size_t>(type->kind) * 4 + type->qualifiers;
  const auto mix = [&hash](std::size_t part) { hash = hash * 1'000'003 + part; };
  mix(type->length);
  mix(type->target != nullptr ? type->target->id : 0);
  mix(reinterpret_cast<std::uintptr_t>(type->definition));
  for (const CType* parameter : type->parameters) mix(parameter->id);
  return hash;
}

bool TypeTable::HaveSameParts::operator()(const CType* a, const CType* b) const {
  return parts_of(*a) == parts_of(*b) && std::ranges::equal(a->parameters, b->parameters);
}

TypeTable::TypeTable(Memory& memory) : arena_(memory), entries_(memory), interned_(Counted<const CType*>(memory)) {}

TypeTable::Entry& TypeTable::add(const CType& type) {
  if (count() == most_types) reject({"too many C types (limit is ", most_types, ")"});
  Entry& entry = *arena_.make<Entry>(type);
  entry.type.parameters = arena_.copy(type.parameters);
  entries_.push_back(&entry);
  entry.type.id = static_cast<TypeId>(count());
  if (type.plain == nullptr) {
    entry.type.plain = &entry.type;
  } else {
    entry.next_variant = std::exchange(entry_of(*type.plain).next_variant, &entry);
  }
  return entry;
}

const CType& TypeTable::intern(const CType& wanted) {
  const auto found = interned_.find(&wanted);
  return found != interned_.end() ? **found : **interned_.insert(&add(wanted).type).first;
}

const CType& TypeTable::void_type() { return intern({}); }

const CType& TypeTable::boolean(std::uint32_t size) {
  return intern({.kind = Kind::boolean, .is_unsigned = true, .size = size, .alignment = natural_alignment(size)});
}

const CType& TypeTable::integer(std::uint32_t size, bool is_unsigned) {
  return intern(
      {.kind = Kind::integer, .is_unsigned = is_unsigned, .size = size, .alignment = natural_alignment(size)});
}

const CType& TypeTable::floating(std::uint32_t size) {
  return intern({.kind = Kind::floating, .size = size, .alignment = natural_alignment(std::bit_floor(size))});
}

const CType& TypeTable::complex_of(const CType& part) {
  return intern({.kind = Kind::complex,
                 .depth = 1,
                 .size = part.size * 2,
                 .alignment = part.alignment,
                 .length = 2,
                 .target = &part});
}

const CType& TypeTable::vector_of(const CType& element, std::uint64_t size) {
  if (!element.is(Kind::integer) && !element.is(Kind::floating)) reject({"a vector must be of integers or floats"});
  if (size < element.size || size > largest_size || !std::has_single_bit(size)) reject({"invalid size of a vector"});
  const auto bytes = static_cast<std::uint32_t>(size);
  const CType& vector = intern({.kind = Kind::vector,
                                .depth = 1,
                                .size = bytes,
                                .alignment = natural_alignment(bytes),
                                .length = bytes / element.size,
                                .target = element.plain});
  return qualified(vector, element.qualifiers);
}

const CType& TypeTable::pointer_to(const CType& target) {
  const CType*& known = entry_of(target).pointer;
  if (known == nullptr) known = &pointer_to(target, sizeof(void*));
  return *known;
}

const CType& TypeTable::pointer_to(const CType& target, std::uint32_t size) {
  if (target.is(Kind::reference)) reject({"invalid C type: a pointer to a reference"});
  return intern({.kind = Kind::pointer,
                 .is_unsigned = true,
                 .depth = depth_of_pointer(target),
                 .size = size,
                 .alignment = size,
                 .target = &target});
}

const CType& TypeTable::reference_to(const CType& target) {
  if (target.is(Kind::reference)) reject({"invalid C type: a reference to a reference"});
  const CType*& known = entry_of(target).reference;
  if (known == nullptr) {
    known = &intern({.kind = Kind::reference,
                     .is_unsigned = true,
                     .depth = depth_of_pointer(target),
                     .size = sizeof(void*),
                     .alignment = alignof(void*),
                     .target = &target});
  }
  return *known;
}

const CType& TypeTable::array_of(const CType& element, Extent extent, std::uint64_t length) {
  if (element.is(Kind::reference)) reject({"invalid C type: an array of references"});
  if (!element.has_size() || element.is_variable() || length > largest_size || length * element.size > largest_size)
    reject({bad_size_message});
  return intern({.kind = Kind::array,
                 .qualifiers = element.qualifiers,
                 .extent = extent,
                 .depth = depth_above(element),
                 .size = extent == Extent::fixed ? static_cast<std::uint32_t>(length * element.size) : unknown_size,
                 .alignment = element.alignment,
                 .length = static_cast<std::uint32_t>(length),
                 .target = &element});
}

const CType& TypeTable::function(const CType& result, std::span<const CType* const> parameters, bool is_variadic) {
  if (result.is(Kind::array) || result.is(Kind::function))
    reject({"invalid C type: a function that returns an array or a function"});
  if (parameters.size() > most_parameters) reject({"too many parameters (limit is ", most_parameters, ")"});
  return intern({.kind = Kind::function,
                 .is_variadic = is_variadic,
                 .depth = depth_of_pointer(result),
                 .target = &result,
                 .parameters = parameters});
}

const CType& TypeTable::variant(const CType& type, Qualifiers qualifiers, std::uint32_t stated_alignment) {
  CType wanted = *type.plain;
  if (qualifiers == wanted.qualifiers && stated_alignment == 0) return *type.plain;
  wanted.qualifiers = qualifiers;
  wanted.stated_alignment = stated_alignment;
  if (stated_alignment != 0) wanted.alignment = stated_alignment;
  return intern(wanted);
}

const CType& TypeTable::qualified(const CType& type, Qualifiers qualifiers) {
  if ((qualifiers & ~type.qualifiers) == 0 || type.is(Kind::function) || type.is(Kind::reference))
    return (*this)[type.id];
  if (!type.is(Kind::array)) return variant(type, type.qualifiers | qualifiers, type.stated_alignment);
  return aligned(array_of(qualified(*type.target, qualifiers), type.extent, type.length), type.stated_alignment);
}

const CType& TypeTable::aligned(const CType& type, std::uint32_t alignment) {
  return alignment == 0 || type.is(Kind::function) ? type : variant(type, type.qualifiers, alignment);
}

const CType& TypeTable::declare(Kind kind, bool is_union, std::string_view tag) {
  auto* definition = arena_.make<Definition>();
  definition->tag = keep(tag);
  definition->is_union = is_union;
  Entry& entry = add({.kind = kind, .definition = definition});
  entry.definition = definition;
  return entry.type;
}

// Of two members with one name, the first counts.
std::span<const Member> TypeTable::list_members(const Completion& completion) {
  Buffer<Member> members(memory());
  CountedSet<std::string_view> names(Counted<std::string_view>{memory()});
  const auto list = [&](const Member& member) {
    if (!member.name.empty() && names.insert(member.name).second) members.push_back(member);
  };
  for (const Member& field : completion.fields) {
    list(field);
    if (!field.is_anonymous_record()) continue;
    for (Member inner : field.type->definition->members) {
      inner.offset += field.offset;
      inner.type = &qualified(*inner.type, field.type->qualifiers);
      list(inner);
    }
  }
  std::ranges::for_each(completion.constants, list);
  std::ranges::sort(members, comes_before, &Member::name);
  return arena_.copy<Member>(members);
}

void TypeTable::complete(const CType& declared, const Completion& completion) {
  Entry& plain = entry_of(*declared.plain);
  Definition definition = *plain.definition;
  std::uint8_t depth = 0;
  std::size_t field_count = completion.fields.size();
  for (const Member& field : completion.fields) {
    depth = std::max(depth, depth_above(*field.type));
    definition.has_const_field |= !field.type->is_assignable();
    if (field.is_anonymous_record()) field_count += field.type->definition->expanded_field_count;
    if (field_count > most_fields) reject({"too many fields (limit is ", most_fields, ")"});
  }
  definition.expanded_field_count = static_cast<std::uint32_t>(field_count);
  definition.members = list_members(completion);
  definition.fields = arena_.copy(completion.fields);
  definition.is_complete = true;

  // Nothing fails from here on.
  *plain.definition = definition;
  const bool ends_in_variable_array = !completion.fields.empty() && completion.fields.back().type->is(Kind::array) &&
                                      completion.fields.back().type->is_variable();
  for (Entry* each = &plain; each != nullptr; each = each->next_variant) {
    CType& type = each->type;
    type.size = completion.size;
    type.alignment = type.stated_alignment != 0 ? type.stated_alignment : completion.alignment;
    type.is_unsigned = completion.is_unsigned;
    type.depth = depth;
    if (ends_in_variable_array) type.extent = Extent::variable;
  }
}

}  // namespace perigee::ffi
