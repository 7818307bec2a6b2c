// The fields of constructors that are plain data, in a sixth of the room that their nodes would take. Lua is a data
// language, and one constructor can be a whole large file.
//
// A field is plain if its key is a literal or absent, and its value is a literal or a constructor of plain fields. The
// parser appends each field's bytes as it reads them, and drops the field's nodes if it turns out plain.
#pragma once

#include <cstdint>

#include "compiler/support/buffer.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {
inline namespace ast {

class PackedFields {
 public:
  explicit PackedFields(Memory& memory) : bytes_(memory) {}

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(bytes_.size()); }
  void truncate(std::uint32_t size) { bytes_.truncate(size); }

  // Leaves room in front of a constructor's fields, and returns its place.
  std::uint32_t add_header();
  // These add to `owner`, and return false for what is not plain. A constructor that is has added its bytes from
  // `start` on already.
  bool add_key(const TableConstructor& owner, const Expression* key);
  bool add_value(const TableConstructor& owner, const Expression& value, std::uint32_t start);

 private:
  friend class FieldReader;

  // Each item starts with a byte: its ExpressionKind, and this for a key. A literal goes on with its position, relative
  // to its constructor's, and its value, all in as few bytes as they need. A constructor goes on with a Header and its
  // fields.
  static constexpr std::uint8_t key_bit = 0x80;
  static constexpr std::uint8_t line_bit = 0x40;  // without it, the line is left out: it is the constructor's first

  struct Header {
    Position start;
    Position end;
    std::int32_t list_size;
    std::int32_t keyed_size;
    std::uint32_t end_of_fields;
    std::int32_t used_on_line;
  };

  std::uint8_t* extend(std::size_t count);
  [[nodiscard]] std::uint64_t turned(ExpressionKind kind, std::uint64_t bits) const;
  void add_literal(const TableConstructor& owner, const Literal& literal, bool is_key);

  Buffer<std::uint8_t> bytes_;
  std::uint64_t first_symbol_ = 0;
};

// Gives the fields of a constructor in turn, whether they are packed or not.
class FieldReader {
 public:
  FieldReader(const TableConstructor& constructor, const PackedFields& packed)
      : packed_(packed), origin_(constructor.start), upcoming_(constructor.fields) {}

  // Null after the last. The field is good until the next call, and its `next` means nothing.
  const TableField* next();
  [[nodiscard]] bool is_at_end() const { return index_ == run_end_ && upcoming_ == nullptr; }

 private:
  Expression* read_literal(Literal& literal);
  Expression* read_constructor();

  const PackedFields& packed_;
  Position origin_;
  const TableField* upcoming_;
  std::uint32_t index_ = 0;
  std::uint32_t run_end_ = 0;

  // The nodes of the packed field that was given last.
  TableField field_;
  Literal key_{ExpressionKind::nil};
  Literal value_{ExpressionKind::nil};
  TableConstructor table_{{ExpressionKind::table}};
  TableField inner_fields_;
};

}  // namespace ast
}  // namespace perigee::front_end
