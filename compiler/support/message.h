// The text of an error, given in pieces that own no memory: errors leave by a long jump, which would leak a string.
//
//     fail({"no visible label '", name, "' for <goto> at line ", line});
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace perigee {

// A short text that holds its bytes itself. What does not fit is left out.
template <std::size_t capacity>
class FixedText {
 public:
  FixedText& append(std::string_view text) {
    size_ += text.copy(bytes_.data() + size_, capacity - size_);
    return *this;
  }

  template <std::integral Number>
  FixedText& append_number(Number number) {
    size_ = std::to_chars(bytes_.data() + size_, bytes_.data() + capacity, number).ptr - bytes_.data();
    return *this;
  }

  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }
  [[nodiscard]] std::string str() const { return std::string(view()); }

 private:
  std::size_t size_ = 0;
  std::array<char, capacity> bytes_;
};

class Piece {
 public:
  Piece(std::string_view text) : borrowed_(text) {}
  Piece(const char* text) : borrowed_(text) {}
  template <std::size_t capacity>
  Piece(const FixedText<capacity>& text) : borrowed_(text.view()) {}
  Piece(char character) { own_.append({&character, 1}); }
  template <std::integral Number>
  Piece(Number number) {
    own_.append_number(number);
  }
  Piece(const std::string&) = delete;

  [[nodiscard]] std::string_view view() const { return borrowed_.data() != nullptr ? borrowed_ : own_.view(); }

 private:
  std::string_view borrowed_;
  FixedText<24> own_;
};

using Message = std::initializer_list<Piece>;

template <typename Text>
void append_message(Text& text, Message message) {
  for (const Piece& piece : message) text.append(piece.view());
}

}  // namespace perigee
