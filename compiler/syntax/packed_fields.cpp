#include "compiler/syntax/packed_fields.h"

#include <cstring>
#include <limits>
#include <new>
#include <utility>

namespace perigee::front_end {
namespace {

constexpr std::uint32_t header_size = 2;

}  // namespace

void PackedFields::truncate(std::uint32_t size) {
  kinds_.truncate(size);
  cells_.truncate(size);
}

void PackedFields::add(Kind kind, Cell cell) {
  if (size() == std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
  kinds_.push_back(kind);
  cells_.push_back(cell);
}

std::uint32_t PackedFields::add_header() {
  for (std::uint32_t count = 0; count < header_size; ++count) add({ExpressionKind::table, false}, {});
  return size() - header_size;
}

void PackedFields::add_literal(const Literal& literal, bool is_key) {
  Cell cell{literal.used_at, {}};
  std::memcpy(&cell.payload, &literal.integer, sizeof cell.payload);
  add({literal.kind, is_key}, cell);
}

bool PackedFields::add_key(const Expression* key) {
  if (key != nullptr && key->is_literal()) add_literal(key->as<Literal>(), true);
  return key == nullptr || key->is_literal();
}

bool PackedFields::add_value(const Expression& value, std::uint32_t start) {
  if (value.is_literal() && size() == start) {
    add_literal(value.as<Literal>(), false);
    return true;
  }
  if (value.kind != ExpressionKind::table || value.as<TableConstructor>().header != start) return false;
  const auto& table = value.as<TableConstructor>();
  const TableField* fields = table.fields;
  if (fields != nullptr && (!fields->is_packed() || fields->next != nullptr)) return false;
  cells_[start] = {.position = table.start, .sizes = {table.list_size, table.keyed_size}};
  cells_[start + 1] = {.position = table.end, .rest = {size(), table.used_at.line}};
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
  field_.key = packed_.kinds_[index_].is_key ? read_literal(key_) : nullptr;
  const bool is_table = packed_.kinds_[index_].of_expression == ExpressionKind::table;
  field_.value = is_table ? read_constructor() : read_literal(value_);
  return &field_;
}

Expression* FieldReader::read_literal(Literal& literal) {
  literal.kind = packed_.kinds_[index_].of_expression;
  const PackedFields::Cell& cell = packed_.cells_[index_++];
  literal.used_at = cell.position;
  literal.line = cell.position.line;
  std::memcpy(&literal.integer, &cell.payload, sizeof cell.payload);
  return &literal;
}

Expression* FieldReader::read_constructor() {
  const PackedFields::Cell& first = packed_.cells_[index_];
  const PackedFields::Cell& second = packed_.cells_[index_ + 1];
  table_.start = first.position;
  table_.list_size = first.sizes.list_size;
  table_.keyed_size = first.sizes.keyed_size;
  table_.end = second.position;
  table_.used_at = {second.rest.used_on_line, second.position.offset};
  inner_fields_.packed_start = index_ + header_size;
  inner_fields_.packed_end = index_ = second.rest.end;
  table_.fields = inner_fields_.packed_start != inner_fields_.packed_end ? &inner_fields_ : nullptr;
  return &table_;
}

}  // namespace perigee::front_end
