#include "vm/jit/builder/cdata/storage.h"

#include <algorithm>
#include <bit>

#include "vm/jit/builder/cdata/scalars.h"
#include "vm/jit/code/cdata_helpers.h"
#include "vm/jit/code/object_header.h"

namespace perigee::jit::cdata {
namespace {

constexpr std::size_t most_parts = 16;
constexpr std::uint32_t word_size = sizeof(std::uint64_t);
constexpr std::uint32_t largest_parted_size = most_parts * word_size;

// Divides an object into parts, one for each scalar. Padding, bit fields and unions get parts that only cover them.
class Partition {
 public:
  Partition(Pool& pool, const CType& type, std::uint32_t size) : parts(pool) {
    if (size > largest_parted_size) return;
    if (type.size == size) add_scalars(type, 0);
    if (parts.size() <= most_parts) cover_up_to(size);
    if (parts.size() <= most_parts) return;
    parts.clear();
    end_ = 0;
    cover_up_to(size);
    if (parts.size() > most_parts) parts.clear();
  }

  List<CDataPart> parts;  // empty if there would be too many

 private:
  void add_part(std::uint32_t size) {
    parts.push_back({static_cast<std::uint16_t>(end_), static_cast<Width>(size)});
    end_ += size;
  }

  void cover_up_to(std::uint32_t end) {
    while (end_ < end) add_part(std::bit_floor(std::min(end - end_, word_size)));
  }

  void add_scalars(const CType& type, std::uint32_t offset) {
    if (!type.has_size() || type.size == 0 || offset < end_) return;
    if (is_plain_scalar(type)) {
      cover_up_to(offset);
      add_part(type.size);
    } else if (type.is(Kind::array) || type.is(Kind::complex)) {
      for (std::uint32_t index = 0; index < type.length; ++index)
        add_scalars(*type.target, offset + index * type.target->size);
    } else if (type.is(Kind::record) && !type.definition->is_union) {
      for (const ffi::Member& field : type.definition->fields) {
        if (field.role == ffi::Member::Role::field) add_scalars(*field.type, offset + field.offset);
      }
    }
  }

  std::uint32_t end_ = 0;
};

// The owner of the place, if it is virtual and has the place inside it.
const VirtualObject* virtual_owner(Builder& b, const Place& place) {
  const VirtualObject* object = place.owner ? b.objects.find(b.current(place.owner->value.payload)) : nullptr;
  return object != nullptr && !object->cdata->is_one_word() ? object : nullptr;
}

std::uint64_t constant_offset(const Place& place) {
  const bool has_constant_index = place.index != nullptr && place.index->is_constant();
  return place.offset + (has_constant_index ? static_cast<std::uint64_t>(place.index->value()) * place.stride : 0);
}

bool has_variable_index(const Place& place) { return place.index != nullptr && !place.index->is_constant(); }

std::optional<std::size_t> find_virtual_part(Builder& b, const Place& place, CDataPart wanted) {
  const VirtualObject* object = virtual_owner(b, place);
  if (object == nullptr || has_variable_index(place)) return std::nullopt;
  const std::span<const CDataPart> parts = object->cdata->parts;
  const auto found = std::ranges::find_if(parts, [&](CDataPart each) {
    return each.offset == constant_offset(place) + wanted.offset && each.width == wanted.width;
  });
  return found != parts.end() ? std::optional<std::size_t>(found - parts.begin()) : std::nullopt;
}

Address locate(Builder& b, const Place& place, CDataPart part) {
  constexpr std::uint64_t largest_offset = 1 << 24;
  Address address{.start = place.owner ? word_of(b, *place.owner) : place.base,
                  .width = part.width,
                  .aliases = alias::c_memory | (place.is_volatile ? alias::untracked : 0),
                  .label = "c"};
  const std::uint64_t offset = constant_offset(place) + part.offset;
  if (offset < largest_offset) {
    address.offset = static_cast<std::int64_t>(offset);
  } else {
    address.start = b.compute(Op::add, address.start, offset);
  }
  if (!has_variable_index(place) || place.stride == 0) return address;
  const std::uint32_t scale = std::min(std::uint32_t{1} << std::countr_zero(place.stride), word_size);
  return address.indexed(b.compute(Op::multiply, place.index, place.stride / scale), scale);
}

Boxed add_virtual(const Operation& operation, const CType& type, std::uint32_t size, std::span<const CDataPart> parts,
                  Node* each_part) {
  Builder& b = operation.b;
  Arena& arena = b.graph.arena;
  const auto type_bits = std::int64_t{type.id} << offsetof(Userdata, c_type) * CHAR_BIT;
  const auto* layout = arena.make<CDataTemplate>(CDataTemplate{
      .header = header_of<Userdata>(size, 0) | type_bits,
      .c_type = type.id,
      .size = size,
      .parts = arena.copy(parts),
      .metatable = b.object_constant(&operation.context().table(ffi::OwnTable::cdata_metatable)),
  });
  const std::span<Boxed> values = arena.make_array<Boxed>(parts.size());
  std::ranges::fill(values, Boxed{b.constant(0), each_part});
  return boxed(b, Tag::userdata, b.objects.add({.slots = values, .owner = layout->metatable, .cdata = layout}));
}

}  // namespace

Node* address_of(Builder& b, const Place& place) {
  return b.pointer_to(locate(b, place, {0, Width::word}).untracked());
}

Node* load_bits(Builder& b, const Place& place, CDataPart part, Rep rep) {
  const std::optional<std::size_t> known = find_virtual_part(b, place, part);
  return b.as(rep,
              known ? b.current(virtual_owner(b, place)->slots[*known].payload) : b.load(locate(b, place, part), rep));
}

void store_bits(Builder& b, const Place& place, CDataPart part, Node* bits) {
  const auto size = static_cast<std::uint32_t>(part.width);
  if (const std::optional<std::size_t> known = find_virtual_part(b, place, part)) {
    Node* value = zero_extended(b, bits, size);
    b.objects.edit(virtual_owner(b, place)->identity).slots[*known].payload = value;
    return;
  }
  if (bits->op == Op::sign_extend && bits->inputs[1]->value() >= size * CHAR_BIT) bits = bits->inputs[0];
  b.store(locate(b, place, part), bits);
}

void copy_memory(Builder& b, const Place& to, const Place& from, std::uint32_t size) {
  const Partition partition(b.pool, *to.type, size);
  if (partition.parts.empty()) {
    Node* start = address_of(b, to);
    b.call_writing_helper(alias::c_memory, helpers::copy_bytes, start, address_of(b, from), size);
    return;
  }
  // An allocation may exit, so the target must not need one after the first store.
  const auto is_virtual_part = [&](CDataPart part) { return find_virtual_part(b, to, part).has_value(); };
  if (!std::ranges::all_of(partition.parts, is_virtual_part) && to.owner) word_of(b, *to.owner);
  List<Node*> values(b.pool);
  for (const CDataPart part : partition.parts) {
    const std::optional<std::size_t> known = find_virtual_part(b, from, part);
    values.push_back(known ? b.current(virtual_owner(b, from)->slots[*known].payload) : b.load(locate(b, from, part)));
  }
  for (std::size_t index = 0; index < values.size(); ++index) store_bits(b, to, partition.parts[index], values[index]);
}

Boxed new_word_cdata(const Operation& operation, const CType& type, Node* word) {
  constexpr CDataPart whole{0, Width::word};
  return add_virtual(operation, type, 0, {&whole, 1}, operation.b.as_word(word));
}

Operand new_object(const Operation& operation, const CType& type, Node* size) {
  Builder& b = operation.b;
  if (size == nullptr && type.alignment <= alignof(Userdata)) {
    const Partition partition(b.pool, type, type.size);
    if (!partition.parts.empty())
      return {add_virtual(operation, type, type.size, partition.parts, b.constant(0)), &type};
  }
  Node* cdata = b.call_helper(helpers::new_cdata, address_constant(b, &operation.context()), address_constant(b, &type),
                              size != nullptr ? size : b.constant(type.size));
  b.guard(!is_null(cdata), ExitReason::rare_case);
  b.know(member::c_type.of(cdata), b.constant(type.id));
  return {boxed(b, Tag::userdata, cdata), &type};
}

}  // namespace perigee::jit::cdata
