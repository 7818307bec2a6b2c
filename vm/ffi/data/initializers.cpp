#include "vm/ffi/data/initializers.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "vm/ffi/types/compatibility.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

// Values for one element or field after the other: a list of arguments, or the items of a table up to the first nil.
class Sequence {
 public:
  explicit Sequence(std::span<const Value> values) : values_(values) {}
  explicit Sequence(const Table& table) : table_(&table), index_(table.get_integer(0).is_nil() ? 1 : 0) {}

  [[nodiscard]] bool is_empty() const {
    return table_ != nullptr ? table_->get_integer(index_).is_nil() : values_.empty();
  }

  Value take() {
    if (table_ != nullptr) return table_->get_integer(index_++);
    return std::exchange(values_, values_.subspan(1)).front();
  }

 private:
  std::span<const Value> values_;
  const Table* table_ = nullptr;
  std::int64_t index_ = 0;
};

bool has_elements(const CType& type) { return type.is(Kind::array) || type.is(Kind::complex) || type.is(Kind::vector); }

[[noreturn]] void reject_excess(const CType& type) { reject({"too many initializers for '", name_of(type), "'"}); }

// How many bytes may be written to an array. One of no or zero length reaches as far as its object does.
std::size_t room_in(Place array, WriteRules rules) {
  if (array.type->has_size() && array.type->size != 0) return array.type->size;
  return rules.end != nullptr ? rules.end - array.address : std::numeric_limits<std::size_t>::max();
}

// Returns how many it wrote.
std::size_t write_elements(Context& context, Place array, Sequence& values, WriteRules rules) {
  const CType& element = *array.type->target;
  const std::size_t capacity =
      array.type->has_size() ? array.type->length : room_in(array, rules) / std::max(element.size, 1U);
  std::size_t count = 0;
  for (; !values.is_empty(); ++count) {
    if (count == capacity) reject_excess(*array.type);
    write(context, {&element, array.address + count * element.size}, values.take(), rules);
  }
  return count;
}

// A single element is repeated, and after any other number the rest is zero.
void fill_rest(Place array, std::size_t count, std::size_t size) {
  std::size_t done = count * array.type->target->size;
  if (count != 1) std::memset(array.address + done, 0, size - done);
  for (; count == 1 && done != 0 && done < size; done *= 2)
    std::memcpy(array.address + done, array.address, std::min(done, size - done));
}

void write_field(Context& context, const Member& field, std::byte* record, Value value, WriteRules rules) {
  if (field.role == Member::Role::bit_field) return write_bit_field(context, field, record, value);
  write(context, {field.type, record + field.offset}, value, rules);
}

// Asks `find` for the value of each field, also of those in anonymous members, until a union has got one. True if any
// field did.
template <typename Find>
bool write_fields(Context& context, Place record, WriteRules rules, Find& find) {
  bool has_written = false;
  for (const Member& field : record.type->definition->fields) {
    if (field.is_anonymous_record()) {
      has_written |= write_fields(context, {field.type, record.address + field.offset}, rules, find);
    } else if (const std::optional<Value> value = field.name.empty() ? std::nullopt : find(field)) {
      write_field(context, field, record.address, *value, rules);
      has_written = true;
    }
    if (has_written && record.type->definition->is_union) break;
  }
  return has_written;
}

void write_fields_in_order(Context& context, Place record, Sequence& values, WriteRules rules) {
  auto next = [&values](const Member&) { return values.is_empty() ? std::nullopt : std::optional(values.take()); };
  write_fields(context, record, rules, next);
}

void write_fields_by_name(Context& context, Place record, const Table& table, WriteRules rules) {
  auto named = [&](const Member& field) {
    const Value value = table.get(new_string(context.state, field.name));
    return value.is_nil() ? std::nullopt : std::optional(value);
  };
  write_fields(context, record, rules, named);
}

// False unless the value is an array or struct like the new one.
bool copy_like_object(Context& context, Place place, std::uint32_t size, Value value) {
  const std::optional<Place> source = place_of(context, value);
  if (!source || source->address == nullptr || !are_alike(*place.type, *source->type)) return false;
  std::uint32_t source_size = source->type->size;
  if (context.types[value.as_userdata()->c_type].is_variable()) source_size = own_size(context, *value.as_userdata());
  std::memcpy(place.address, source->address, std::min(size, source_size));
  return true;
}

}  // namespace

bool is_byte_array(const CType& type) {
  return type.is(Kind::array) && type.target->is(Kind::integer) && type.target->size == 1;
}

void fill_from_text(Place array, std::string_view text, WriteRules rules) {
  const std::size_t room = room_in(array, rules);
  std::memmove(array.address, text.data(), std::min(room, text.size()));
  if (text.size() < room) array.address[text.size()] = std::byte{0};
}

bool fill_from_table(Context& context, Place place, const Table& table, WriteRules rules) {
  const CType& type = *place.type;
  Sequence items(table);
  if (has_elements(type)) {
    const std::size_t count = write_elements(context, place, items, rules);
    if (type.has_size()) fill_rest(place, count, type.size);
    return true;
  }
  if (!type.is(Kind::record) || !type.has_size()) return false;
  std::memset(place.address, 0, type.size);
  items.is_empty() ? write_fields_by_name(context, place, table, rules)
                   : write_fields_in_order(context, place, items, rules);
  return true;
}

void initialize(Context& context, Userdata& cdata, std::uint32_t size, std::span<const Value> values) {
  if (values.empty()) return;
  const Place place = payload_of(context, cdata);
  const CType& type = *place.type;
  const WriteRules rules{.end = place.address + size};
  if (values.size() == 1) {
    const Value only = values.front();
    if (!type.is_aggregate() || only.is_table() || (only.is_string() && is_byte_array(type)))
      return write(context, place, only, rules);
    if (copy_like_object(context, place, size, only)) return;
  }
  Sequence list(values);
  if (has_elements(type) && write_elements(context, place, list, rules) == 1) fill_rest(place, 1, size);
  if (type.is(Kind::record)) write_fields_in_order(context, place, list, rules);
  if (!list.is_empty()) reject_excess(type);
}

}  // namespace perigee::ffi
