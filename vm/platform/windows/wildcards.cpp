// A shell's `*`, `?` and `[...]`. As in Windows' file names, capitals and small letters are the same. A backslash
// separates folders here, so it escapes nothing.
#include "vm/platform/system/files.h"
#include "vm/platform/system/raw_files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

std::wstring in_capitals(std::string_view text) {
  std::wstring wide = widen(text);
  const auto size = static_cast<int>(wide.size());
  if (size != 0) LCMapStringW(LOCALE_INVARIANT, LCMAP_UPPERCASE, wide.data(), size, wide.data(), size);
  return wide;
}

// The length of the pattern's first item if that takes the character, and otherwise 0.
std::size_t match_one(std::wstring_view pattern, wchar_t character) {
  const bool is_negated = pattern.starts_with(L"[!") || pattern.starts_with(L"[^");
  const std::size_t first = is_negated ? 2 : 1;
  const std::size_t end = pattern[0] == L'[' ? pattern.find(L']', first + 1) : std::wstring_view::npos;
  if (end == std::wstring_view::npos) return pattern[0] == L'?' || pattern[0] == character ? 1 : 0;
  bool is_listed = false;
  for (std::size_t at = first; at < end; ++at) {
    const wchar_t lowest = pattern[at];
    if (at + 2 < end && pattern[at + 1] == L'-') at += 2;
    is_listed |= character >= lowest && character <= pattern[at];
  }
  return is_listed != is_negated ? end + 1 : 0;
}

// Only the last star ever has to take more, so this needs no recursion.
bool match_all(std::wstring_view pattern, std::wstring_view text) {
  std::optional<std::wstring_view> after_star;
  std::wstring_view text_after_star;
  while (!text.empty()) {
    if (pattern.starts_with(L'*')) {
      after_star = pattern = pattern.substr(1);
      text_after_star = text;
    } else if (const std::size_t size = pattern.empty() ? 0 : match_one(pattern, text[0])) {
      text.remove_prefix(pattern[0] == L'?' && IS_HIGH_SURROGATE(text[0]) && text.size() > 1 ? 2 : 1);
      pattern.remove_prefix(size);
    } else if (after_star) {
      pattern = *after_star;
      text = text_after_star = text_after_star.substr(1);
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of(L'*') == std::wstring_view::npos;
}

}  // namespace

bool path_matches(const std::string& pattern, const std::string& path) {
  return match_all(in_capitals(pattern), in_capitals(path));
}

bool name_matches(const std::string& pattern, const char* name) {
  return (name[0] != '.' || pattern.starts_with('.')) && path_matches(pattern, name);
}

}  // namespace perigee::platform
