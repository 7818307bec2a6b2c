// Reads a pattern's source, one item at a time. It never fails: a fault becomes the last item, and is an error only
// when a match gets that far. A copy goes on from the same place.
#pragma once

#include <string_view>

#include "compiler/dialect/dialect.h"
#include "vm/stdlib/pattern/character_classes.h"
#include "vm/stdlib/pattern/item.h"

namespace perigee {

// Whether a '%' in the source stands before one of those lower-case letters, or before its capital.
bool mentions_class(std::string_view source, std::string_view letters);

class PatternReader {
 public:
  // `source` is without its anchor.
  PatternReader(std::string_view source, CharacterClasses& classes, const Dialect& dialect)
      : rest_(source), classes_(&classes), dialect_(&dialect) {
    classes.follow_locale();
  }

  // Whether the pattern starts with a plain byte that `text` does not start with.
  static bool rules_out(std::string_view source, std::string_view text);

  void read(PatternItem& item);
  // Whether what is left cannot fail, for the usual endings.
  [[nodiscard]] bool is_sure_to_accept() const { return rest_.empty() || (rest_ == ")" && captures_.unfinished != 0); }

  [[nodiscard]] std::size_t unread_size() const { return rest_.size(); }
  [[nodiscard]] const Dialect& dialect() const { return *dialect_; }
  [[nodiscard]] const CaptureKinds& captures() const { return captures_; }

 private:
  using Kind = PatternItem::Kind;

  static void fail(PatternItem& item, std::string_view message, char detail = 0);
  bool take(char expected);
  char take_byte();
  bool add_class(char letter, ByteSet& set);
  void open_capture(PatternItem& item);
  void close_capture(PatternItem& item);
  void read_escape(PatternItem& item);
  void read_back_reference(PatternItem& item);
  bool read_bracket(PatternItem& item);
  void read_literal(PatternItem& item);
  void read_quantifier(PatternItem& item);

  std::string_view rest_;
  CharacterClasses* classes_;
  const Dialect* dialect_;
  CaptureKinds captures_;
};

}  // namespace perigee
