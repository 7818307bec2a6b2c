#include "vm/stdlib/pattern/character_classes.h"

namespace perigee {
namespace {

using ByteTest = int (*)(int byte);

ByteTest test_for_class(char letter) {
  switch (letter) {
    case 'a': return isalpha;
    case 'c': return iscntrl;
    case 'd': return isdigit;
    case 'g': return isgraph;
    case 'l': return islower;
    case 'p': return ispunct;
    case 's': return isspace;
    case 'u': return isupper;
    case 'w': return isalnum;
    case 'x': return isxdigit;
    case 'z': return [](int byte) { return byte == 0 ? 1 : 0; };
    default: return nullptr;
  }
}

}  // namespace

std::optional<ByteSet> CharacterClasses::examine_class(char name) {
  const ByteTest test = test_for_class(name);
  if (test == nullptr) return std::nullopt;
  ByteSet set;
  for (int byte = 0; byte < 256; ++byte) {
    if (test(byte) != 0) set.add(byte);
  }
  return set;
}

bool CharacterClasses::examine_cases() {
  for (int byte = 0; byte < 256; ++byte) {
    const auto character = static_cast<char>(byte);
    if (static_cast<char>(std::toupper(byte)) != ascii_upper(character)) return false;
    if (static_cast<char>(std::tolower(byte)) != ascii_lower(character)) return false;
  }
  return true;
}

}  // namespace perigee
