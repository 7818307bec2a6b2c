#include "vm/ffi/types/layout.h"

#include <algorithm>

#include "vm/ffi/types/processor.h"
#include "vm/ffi/types/rejection.h"
#include "vm/platform/conventions.h"

namespace perigee::ffi {
namespace {

// Places one field after the other. Positions are in bits.
class RecordLayout {
 public:
  RecordLayout(bool is_union, Packing packing) : is_union_(is_union), packing_(packing) {}

  Member place(const FieldDeclaration& field) {
    if (is_union_) position_ = 0;
    const Member member = !field.bit_count       ? place_whole(field)
                          : platform::is_windows ? place_bits_for_windows(field)
                                                 : place_bits(field);
    if (is_union_ || !field.bit_count) unit_size_ = 0;
    end_ = std::max(end_, position_);
    alignment_ = std::max(alignment_, member.alignment);
    if (size() > largest_size) reject({bad_size_message});
    return member;
  }

  [[nodiscard]] std::uint32_t alignment() const { return std::max(alignment_, packing_.least_alignment); }
  [[nodiscard]] std::uint64_t size() const { return round_up(end_, std::uint64_t{alignment()} * 8) / 8; }

 private:
  [[nodiscard]] bool is_packed(const FieldDeclaration& field) const {
    return packing_.is_packed || field.packing.is_packed;
  }

  [[nodiscard]] std::uint32_t capped(std::uint32_t alignment) const {
    return packing_.most_field_alignment != 0 ? std::min(alignment, packing_.most_field_alignment) : alignment;
  }

  void align_to(std::uint32_t alignment) {
    if (alignment != 0) position_ = round_up(position_, std::uint64_t{alignment} * 8);
  }

  Member place_whole(const FieldDeclaration& field) {
    const CType& type = *field.type;
    const std::uint32_t alignment =
        capped(std::max(is_packed(field) ? 1 : type.alignment, field.packing.least_alignment));
    align_to(alignment);
    const auto offset = static_cast<std::uint32_t>(position_ / 8);
    if (type.has_size()) position_ += std::uint64_t{type.size} * 8;
    return {.name = field.name, .type = &type, .offset = offset, .alignment = alignment};
  }

  Member place_bits(const FieldDeclaration& field) {
    const CType& type = *field.type;
    const auto count = static_cast<std::uint8_t>(*field.bit_count);
    const bool has_pragma = packing_.most_field_alignment != 0;
    std::uint32_t alignment = std::max(type.alignment, field.packing.least_alignment);
    if (count == 0) {
      align_to(alignment);  // whatever the packing
    } else {
      align_to(capped(field.packing.least_alignment));
      // Unless it is packed, a bit field spans no more units of its type's alignment than its type does.
      const std::uint64_t unit = std::uint64_t{type.alignment} * 8;
      const bool spans_too_many = round_up(position_ % unit + count, unit) / unit > type.size / type.alignment;
      if (spans_too_many && !is_packed(field) && !has_pragma) align_to(type.alignment);
      if (is_packed(field) && !has_pragma) alignment = std::max<std::uint32_t>(field.packing.least_alignment, 1);
      alignment = capped(alignment);
    }
    if (field.name.empty() && !unnamed_bit_fields_align_records) alignment = 1;

    // The offset is that of the object of its type that holds it, if one does.
    const std::uint64_t type_bits = std::uint64_t{type.size} * 8;
    const std::uint64_t first_bit = position_ % type_bits + count <= type_bits ? position_ % type_bits : position_ % 8;
    const auto offset = static_cast<std::uint32_t>((position_ - first_bit) / 8);
    position_ += count;
    return {.name = field.name,
            .type = &type,
            .role = Member::Role::bit_field,
            .first_bit = static_cast<std::uint8_t>(first_bit),
            .bit_count = count,
            .offset = offset,
            .alignment = alignment};
  }

  // Here bit fields share only a whole unit of their type, and only if their types have one size.
  Member place_bits_for_windows(const FieldDeclaration& field) {
    const auto count = static_cast<std::uint8_t>(*field.bit_count);
    Member member{.name = field.name, .type = field.type, .alignment = 1};
    const std::uint32_t size = field.type->size;
    const std::uint32_t alignment =
        capped(std::max(is_packed(field) ? 1 : field.type->alignment, field.packing.least_alignment));
    // One of no bits only ends a unit.
    if (count != 0 || unit_size_ != 0) member.alignment = alignment;
    if (count == 0 || size != unit_size_ || used_bits_ + count > size * 8) {
      align_to(member.alignment);
      unit_size_ = count != 0 ? size : 0;
      used_bits_ = 0;
      position_ += std::uint64_t{unit_size_} * 8;
    }
    member.role = Member::Role::bit_field;
    member.offset = static_cast<std::uint32_t>(position_ / 8 - unit_size_);
    member.first_bit = static_cast<std::uint8_t>(used_bits_);
    member.bit_count = count;
    used_bits_ += count;
    return member;
  }

  bool is_union_;
  Packing packing_;
  std::uint64_t position_ = 0;
  std::uint64_t end_ = 0;
  std::uint32_t alignment_ = 1;
  // Of the unit that the last field lies in, if that is a bit field on Windows.
  std::uint32_t unit_size_ = 0;
  std::uint32_t used_bits_ = 0;
};

void check_field(const FieldDeclaration& field, bool may_be_open) {
  const CType& type = *field.type;
  const std::string_view name = shortened(field.name);
  if (field.bit_count) {
    if (!type.is_integral() || type.size > 8) reject({"bit field '", name, "' has an invalid type"});
    const std::int64_t widest = type.is(Kind::boolean) ? 1 : type.size * 8;
    if (*field.bit_count < (name.empty() ? 0 : 1) || *field.bit_count > widest)
      reject({"bit field '", name, "' has an invalid width"});
  } else if (type.is(Kind::array) && !type.has_size()) {
    if (!may_be_open) reject({"array '", name, "' has no length, and is not the last field of a struct"});
  } else if (!type.has_size()) {
    reject({"size of field '", name, "' is unknown"});
  }
}

}  // namespace

void define_record(TypeTable& types, const CType& declared, std::span<const FieldDeclaration> fields,
                   std::span<const Member> constants, Packing packing) {
  const bool is_union = declared.definition->is_union;
  RecordLayout layout(is_union, packing);
  Buffer<Member> placed(types.memory());
  for (const FieldDeclaration& field : fields) {
    check_field(field, !is_union && &field == &fields.back());
    placed.push_back(layout.place(field));
  }
  types.complete(declared, {placed, constants, static_cast<std::uint32_t>(layout.size()), layout.alignment()});
}

void define_enum(TypeTable& types, const CType& declared, std::span<const Member> constants, std::uint32_t least_size) {
  const auto is_negative = [](const Member& constant) { return constant.value < 0 && !constant.type->is_unsigned; };
  const bool is_unsigned = std::ranges::none_of(constants, is_negative);
  std::uint32_t size = least_size;
  for (const Member& constant : constants) {
    const auto bits = static_cast<std::uint64_t>(is_negative(constant) ? ~constant.value : constant.value);
    while (size < 8 && bits >> (size * 8 - (is_unsigned ? 0 : 1)) != 0) size *= 2;
  }
  types.complete(declared, {.constants = constants, .size = size, .alignment = size, .is_unsigned = is_unsigned});
}

}  // namespace perigee::ffi
