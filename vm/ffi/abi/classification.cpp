#include "vm/ffi/abi/classification.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "vm/ffi/types/processor.h"

namespace perigee::ffi {
namespace {

// Unions of unions can have far more fields than bytes.
constexpr int most_visited_fields = 10'000;

// The classes of the System V ABI. Where two meet in an eightbyte, the later one wins.
enum class EightbyteClass : std::uint8_t { none, sse, x87, x87_up, integer, memory };

class EightbyteClassifier {
 public:
  void add(const CType& type, std::uint32_t offset) {
    if (++visited_ > most_visited_fields) is_supported = false;
    if (!is_supported || !type.has_size() || type.size == 0) return;
    if (type.is(Kind::record)) {
      for (const Member& field : type.definition->fields)
        add_field(field, offset + field.offset, type.definition->is_union);
    } else if (type.is(Kind::array) || type.is(Kind::complex)) {
      add_elements(type, offset);
    } else {
      add_scalar(type, offset);
    }
  }

  std::array<EightbyteClass, 2> classes = {};
  bool is_supported = true;

 private:
  // GCC looks at the alignment of the first one only.
  void add_elements(const CType& array, std::uint32_t offset) {
    add(*array.target, offset);
    const bool minded_alignment = std::exchange(minds_alignment_, false);
    for (std::uint32_t index = 1; index < array.length; ++index)
      add(*array.target, offset + index * array.target->size);
    minds_alignment_ = minded_alignment;
  }

  void add_field(const Member& field, std::uint32_t offset, bool is_in_union) {
    if (field.role == Member::Role::field) return add(*field.type, offset);
    // GCC takes a union's bit field, even an empty one, for the smallest integer that holds it.
    if (is_in_union) {
      const bool is_misplaced = is_misaligned(offset, std::bit_ceil((field.bit_count + 7U) / 8));
      return merge(offset, is_misplaced ? EightbyteClass::memory : EightbyteClass::integer);
    }
    if (field.bit_count == 0) return;
    merge(offset + field.first_bit / 8, EightbyteClass::integer);
    merge(offset + (field.first_bit + field.bit_count - 1) / 8, EightbyteClass::integer);
  }

  void add_scalar(const CType& type, std::uint32_t offset) {
    // libffi cannot fill the upper half of a vector register.
    if (type.is(Kind::vector) && (type.size != 8 || type.length == 1)) is_supported = false;
    if (is_misaligned(offset, type.size)) return merge(offset, EightbyteClass::memory);
    const bool is_floating = type.is(Kind::floating) || type.is(Kind::vector);
    const bool is_x87 = is_floating && type.size > 8;
    merge(offset, is_x87 ? EightbyteClass::x87 : is_floating ? EightbyteClass::sse : EightbyteClass::integer);
    if (type.size > 8) merge(offset + 8, is_x87 ? EightbyteClass::x87_up : EightbyteClass::integer);
  }

  [[nodiscard]] bool is_misaligned(std::uint32_t offset, std::uint32_t size) const {
    return minds_alignment_ && offset % size != 0;
  }

  void merge(std::uint32_t offset, EightbyteClass added) {
    EightbyteClass& known = classes[offset / 8];
    const auto [lower, higher] = std::minmax({known, added});
    const bool is_x87 = higher == EightbyteClass::x87 || higher == EightbyteClass::x87_up;
    known = is_x87 && lower == EightbyteClass::sse ? EightbyteClass::memory : higher;
  }

  int visited_ = 0;
  bool minds_alignment_ = true;
};

// Finds whether a type is made of up to four floats or vectors that are all alike, without gaps.
class HomogeneityCheck {
 public:
  // How many there are, or nothing if the type is not of that kind.
  std::optional<std::uint64_t> count(const CType& type) {
    if (++visited_ > most_visited_fields) is_supported = false;
    if (!is_supported || !type.has_size()) return std::nullopt;
    if (type.is(Kind::record)) return count_fields(type);
    if (type.is(Kind::array) || type.is(Kind::complex)) {
      const std::optional<std::uint64_t> each = count(*type.target);
      return each && type.length != 0 ? std::optional(*each * type.length) : std::nullopt;
    }
    if (!type.is(Kind::floating) && !(type.is(Kind::vector) && (type.size == 8 || type.size == 16)))
      return std::nullopt;
    if (element == nullptr) element = &type;
    return element->kind == type.kind && element->size == type.size ? std::optional<std::uint64_t>(1) : std::nullopt;
  }

  const CType* element = nullptr;
  bool is_supported = true;

 private:
  std::optional<std::uint64_t> count_fields(const CType& record) {
    std::uint64_t total = 0;
    for (const Member& field : record.definition->fields) {
      if (field.role == Member::Role::bit_field && field.bit_count == 0 && !record.definition->is_union) continue;
      const std::optional<std::uint64_t> part = count(*field.type);
      if (!part) return std::nullopt;
      total = record.definition->is_union ? std::max(total, *part) : total + *part;
    }
    return record.size == (total == 0 ? 0 : total * element->size) ? std::optional(total) : std::nullopt;
  }

  int visited_ = 0;
};

// On arm64, an attribute of the struct itself does not count.
std::uint32_t alignment_of_parts(const CType& type) {
  if (!type.is(Kind::record)) return type.plain->alignment;
  std::uint32_t alignment = 1;
  for (const Member& field : type.definition->fields) {
    alignment = std::max(alignment, field.alignment);
    if (field.role == Member::Role::bit_field) alignment = std::max(alignment, field.type->alignment);
  }
  return alignment;
}

}  // namespace

Passing classify_for_x64(const CType& type) {
  if (type.plain->alignment > largest_natural_alignment) return {};
  Passing passing{.way = Passing::Way::memory, .stack_alignment = std::max(type.plain->alignment, 8U)};
  if (type.size > 16) return type.is(Kind::record) ? passing : Passing();

  EightbyteClassifier classifier;
  classifier.add(type, 0);
  if (!classifier.is_supported) return {};
  const auto [first, second] = classifier.classes;
  if (first == EightbyteClass::x87 && second == EightbyteClass::x87_up)
    return {Passing::Way::registers, 1, {Register::wide}, passing.stack_alignment};
  for (const EightbyteClass each : classifier.classes) {
    if (each == EightbyteClass::none) break;
    if (each != EightbyteClass::integer && each != EightbyteClass::sse) return passing;
    passing.registers[passing.count++] = each == EightbyteClass::sse ? Register::double_ : Register::integer;
  }
  passing.way = Passing::Way::registers;
  return passing;
}

Passing classify_for_arm64(const CType& type) {
  if (type.plain->alignment > largest_natural_alignment) return {};
  if (type.is(Kind::vector) && type.size != 8 && type.size != 16) return {};
  Passing passing{.way = Passing::Way::registers, .stack_alignment = std::clamp(alignment_of_parts(type), 8U, 16U)};
  if (type.size == 0) return passing;

  HomogeneityCheck check;
  const std::optional<std::uint64_t> count = type.size <= 64 ? check.count(type) : std::nullopt;
  if (!check.is_supported) return {};
  if (count && *count <= 4) {
    const std::uint32_t size = check.element->size;
    passing.count = static_cast<std::uint8_t>(*count);
    passing.registers.fill(size == 4 ? Register::single : size == 8 ? Register::double_ : Register::wide);
  } else if (type.size <= 16) {
    passing.count = type.size <= 8 ? 1 : 2;
  } else {
    passing.way = Passing::Way::memory;
  }
  return passing;
}

}  // namespace perigee::ffi
