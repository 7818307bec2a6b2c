#include "compiler/syntax/packed_fields.h"

#include <cstring>
#include <limits>
#include <new>
#include <utility>

namespace perigee::front_end {
namespace {

// Seven bits a byte, the lowest first.
constexpr std::size_t longest_packed_number = 10;

void pack_number(std::uint8_t*& next, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) *next++ = static_cast<std::uint8_t>(number | 0x80);
  *next++ = static_cast<std::uint8_t>(number);
}

std::uint64_t unpack_number(const std::uint8_t*& next) {
  std::uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    number |= std::uint64_t{*next & 0x7FU} << shift;
    if (*next++ < 0x80) return number;
  }
}

}  // namespace

// The bits of a literal's value, turned so that those of the usual ones make a small number. Twice gives them back.
// The keys that records share are symbols that lie near the first.
std::uint64_t PackedFields::turned(ExpressionKind kind, std::uint64_t bits) const {
  if (kind == ExpressionKind::string) return bits ^ first_symbol_;
  return kind == ExpressionKind::floating ? __builtin_bswap64(bits) : bits;
}

std::uint8_t* PackedFields::extend(std::size_t count) {
  if (count > std::numeric_limits<std::uint32_t>::max() - size()) throw std::bad_alloc();
  return bytes_.extend(count);
}

std::uint32_t PackedFields::add_header() {
  const std::uint32_t start = size();
  *extend(1 + sizeof(Header)) = static_cast<std::uint8_t>(ExpressionKind::table);
  return start;
}

void PackedFields::add_literal(const TableConstructor& owner, const Literal& literal, bool is_key) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &literal.integer, sizeof bits);
  if (first_symbol_ == 0 && literal.kind == ExpressionKind::string) first_symbol_ = bits;
  const int lines_down = literal.used_at.line - owner.start.line;
  std::uint8_t* next = extend(1 + 3 * longest_packed_number);
  *next++ = static_cast<std::uint8_t>(literal.kind) | (is_key ? key_bit : 0) | (lines_down != 0 ? line_bit : 0);
  if (lines_down != 0) pack_number(next, lines_down);
  pack_number(next, literal.used_at.offset - owner.start.offset);
  pack_number(next, turned(literal.kind, bits));
  bytes_.truncate(next - bytes_.data());
}

bool PackedFields::add_key(const TableConstructor& owner, const Expression* key) {
  if (key != nullptr && key->is_literal()) add_literal(owner, key->as<Literal>(), true);
  return key == nullptr || key->is_literal();
}

bool PackedFields::add_value(const TableConstructor& owner, const Expression& value, std::uint32_t start) {
  if (value.is_literal() && size() == start) {
    add_literal(owner, value.as<Literal>(), false);
    return true;
  }
  if (value.kind != ExpressionKind::table || value.as<TableConstructor>().header != start) return false;
  const auto& table = value.as<TableConstructor>();
  const TableField* fields = table.fields;
  if (fields != nullptr && (!fields->is_packed() || fields->next != nullptr)) return false;
  const Header header{table.start, table.end, table.list_size, table.keyed_size, size(), table.used_at.line};
  std::memcpy(&bytes_[start + 1], &header, sizeof header);
  return true;
}

const TableField* FieldReader::next() {
  if (index_ == run_end_) {
    if (upcoming_ == nullptr) return nullptr;
    const TableField* field = std::exchange(upcoming_, upcoming_->next);
    if (!field->is_packed()) return field;
    index_ = field->packed_start;
    run_end_ = field->packed_end;
  }
  field_.key = (packed_.bytes_[index_] & PackedFields::key_bit) != 0 ? read_literal(key_) : nullptr;
  const bool is_table = packed_.bytes_[index_] == static_cast<std::uint8_t>(ExpressionKind::table);
  field_.value = is_table ? read_constructor() : read_literal(value_);
  return &field_;
}

Expression* FieldReader::read_literal(Literal& literal) {
  const std::uint8_t* next = &packed_.bytes_[index_];
  const std::uint8_t first = *next++;
  literal.kind = static_cast<ExpressionKind>(first & ~(PackedFields::key_bit | PackedFields::line_bit));
  const int lines_down = (first & PackedFields::line_bit) != 0 ? static_cast<int>(unpack_number(next)) : 0;
  literal.line = literal.used_at.line = origin_.line + lines_down;
  literal.used_at.offset = origin_.offset + static_cast<std::uint32_t>(unpack_number(next));
  const std::uint64_t bits = packed_.turned(literal.kind, unpack_number(next));
  std::memcpy(&literal.integer, &bits, sizeof bits);
  index_ = static_cast<std::uint32_t>(next - packed_.bytes_.data());
  return &literal;
}

Expression* FieldReader::read_constructor() {
  PackedFields::Header header{};
  std::memcpy(&header, &packed_.bytes_[index_ + 1], sizeof header);
  table_.start = header.start;
  table_.list_size = header.list_size;
  table_.keyed_size = header.keyed_size;
  table_.end = header.end;
  table_.used_at = {header.used_on_line, header.end.offset};
  inner_fields_.packed_start = index_ + 1 + sizeof header;
  inner_fields_.packed_end = index_ = header.end_of_fields;
  table_.fields = inner_fields_.packed_start != inner_fields_.packed_end ? &inner_fields_ : nullptr;
  return &table_;
}

}  // namespace perigee::front_end
