#include "compiler/support/text_encoding.h"

#include <gtest/gtest.h>

namespace perigee::test {
namespace {

TEST(Utf8, TheFirstCharacterIsDecodedWhateverFollows) {
  const auto character = first_utf8_character("\xE2\x82\xAC\xFF");
  ASSERT_TRUE(character);
  EXPECT_EQ(static_cast<int>(character->code_point), 0x20AC);
  EXPECT_EQ(character->size, 3U);
  EXPECT_EQ(first_utf8_character("\xF4\x8F\xBF\xBF!")->size, 4U);
}

TEST(Utf8, WhatIsCutShortOverlongOrNoCodePointIsNoCharacter) {
  for (const char* text : {"", "\x80", "\xE2\x82", "\xE2\x82x", "\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xFF"})
    EXPECT_FALSE(first_utf8_character(text)) << text;
}

TEST(Utf8, OnlyACharacterThatMoreBytesCouldFinishIsUnfinished) {
  EXPECT_EQ(unfinished_utf8_size("x\xF0"), 1U);
  EXPECT_EQ(unfinished_utf8_size("x\xE2\x82"), 2U);
  EXPECT_EQ(unfinished_utf8_size("\xF0\x9F\x98"), 3U);
  for (const char* text : {"", "x", "\xC3\xA9", "\xF0\x9F\x98\x80", "\xE2x", "x\x80", "\xFF"})
    EXPECT_EQ(unfinished_utf8_size(text), 0U) << text;
}

}  // namespace
}  // namespace perigee::test
