#include "compiler/bytecode/source_file.h"

#include <gtest/gtest.h>

#include <string>
#include <string_view>

namespace perigee::test {
namespace {

using namespace std::string_literals;

template <typename Unit>
std::string wide_bytes(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
    }
  }
  return bytes;
}

TEST(SourceFile, OtherBytesPassThrough) {
  for (const std::string& text : {""s, "x"s, "x = '\xE9\xFF\xFE'\r\n"s, "--\0\0\0"s, "\x1bLua\r\n#"s, "\x1b\0"s}) {
    EXPECT_EQ(decode_source_file(text), text);
  }
}

TEST(SourceFile, AByteOrderMarkIsDropped) {
  EXPECT_EQ(decode_source_file("\xEF\xBB\xBFx = 1"), "x = 1");
  EXPECT_EQ(decode_source_file("\xEF\xBB\xBF#!lua\nx = 1"), "\nx = 1");
  EXPECT_EQ(decode_source_file("\xEF\xBBx"), "\xEF\xBBx");
}

TEST(SourceFile, WideEncodingsBecomeUtf8) {
  const std::string expected = "\r\nx = '\u00e9\u20ac\U0001F600'";
  for (const bool big_endian : {false, true}) {
    for (const std::u16string& start : {u""s, u"\uFEFF"s, u"#!lua"s, u"\uFEFF#!lua"s}) {
      EXPECT_EQ(decode_source_file(wide_bytes(start + u"\r\nx = '\u00e9\u20ac\U0001F600'", big_endian)), expected);
    }
    EXPECT_EQ(decode_source_file(wide_bytes(U"\uFEFF\r\nx = '\u00e9\u20ac\U0001F600'"s, big_endian)), expected);
    EXPECT_EQ(decode_source_file(wide_bytes(u"\uFEFF"s, big_endian)), "");
  }
}

TEST(SourceFile, BrokenUtf16LosesNothing) {
  const std::string half_a_pair = "#\0\x00\xD8x\0"s;
  for (const std::string& text : {"\xFF\xFE" + half_a_pair, "\xFF\xFE\x00\xD8"s, "\0\0\xFE\xFF\0\x11\0\0"s}) {
    EXPECT_EQ(decode_source_file(text), text);
  }
  EXPECT_EQ(decode_source_file("x\0"s + half_a_pair), "\xFF\xFEx\0"s + half_a_pair);
  EXPECT_EQ(decode_source_file("\xFF\xFEx\0\n"s), "x\n");
}

TEST(SourceFile, AFirstLineCommentEndsAtAnyLineEnd) {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    EXPECT_EQ(decode_source_file("#!/usr/bin/lua" + end + "x = 1"), end + "x = 1");
    EXPECT_EQ(decode_source_file("#!/usr/bin/lua" + end + "\x1bLua\r\n"), "\x1bLua\r\n");
  }
  EXPECT_EQ(decode_source_file("# no line end"), "");
  EXPECT_EQ(decode_source_file("#\0 a zero\nx = 1"s), "\nx = 1");
}

}  // namespace
}  // namespace perigee::test
