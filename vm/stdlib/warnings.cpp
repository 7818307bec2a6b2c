#include "vm/stdlib/warnings.h"

#include <cstdio>
#include "vm/stdlib/rules/base.h"

namespace perigee {
namespace {

class WarningPrinter {
 public:
  explicit WarningPrinter(bool is_on) : is_on_(is_on) {}

  void operator()(std::string_view piece, bool continues) {
    if (!is_inside_warning_ && !continues && piece.starts_with('@')) {
      if (piece == "@on" || piece == "@off") is_on_ = piece == "@on";
      return;
    }
    if (!is_on_) return;
    if (!is_inside_warning_) std::fputs("Lua warning: ", stderr);
    std::fwrite(piece.data(), 1, piece.size(), stderr);
    if (!continues) std::fputc('\n', stderr);
    std::fflush(stderr);
    is_inside_warning_ = continues;
  }

 private:
  bool is_on_;
  bool is_inside_warning_ = false;
};

}  // namespace

void use_standard_warnings(State& state) {
  state.on_warning = WarningPrinter(rule::starts_with_warnings(state.dialect));
}

}  // namespace perigee
