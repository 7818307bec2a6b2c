// Interned strings, and long strings that share a buffer.
#include <gtest/gtest.h>

#include <cstring>

#include "tests/vm/running.h"

namespace perigee::test {
namespace {

String* append(State& state, String* prefix, std::string_view suffix) {
  String* result = extend_string(state, prefix, suffix.size());
  suffix.copy(result->data + prefix->length, suffix.size());
  return result;
}

String* prepend(State& state, std::string_view prefix, String* suffix) {
  String* result = extend_string_in_front(state, suffix, prefix.size());
  prefix.copy(result->data, prefix.size());
  return result;
}

// A string that is the newest user of a buffer.
String* growing_string(State& state) {
  String* string = new_string(state, std::string(290, 'a'));
  for (const char suffix : std::string_view("aaaaaaaaaabc")) string = append(state, string, {&suffix, 1});
  return string;
}

TEST(Strings, ShortOnesAreTheSameObjectIfAndOnlyIfTheyAreEqual) {
  const OwnedState state = new_state({});
  for (std::size_t length = 0; length <= longest_short_string; ++length) {
    const std::string text(length, '\0');
    const String* string = new_string(*state, text);
    ASSERT_EQ(string->view(), text);
    ASSERT_EQ(new_string(*state, text), string);
    for (std::size_t index = 0; index < length; ++index) {
      std::string other = text;
      other[index] = 'x';
      ASSERT_EQ(new_string(*state, other)->view(), other);
    }
  }
  EXPECT_FALSE(new_string(*state, std::string(longest_short_string + 1, 'x'))->is_short());
}

TEST(Strings, SurvivorsStayInternedWhenTheirNeighboursGo) {
  for (const CollectorMode mode : {CollectorMode::incremental, CollectorMode::generational}) {
    const OwnedState state = new_state({});
    state->collector.set_mode(mode);
    const std::size_t at_start = state->strings.all().size();
    Table* kept = new_table(*state);
    const Rooted rooted(*state, kept);
    for (int index = 0; index < 6000; ++index) {
      String* string = new_string(*state, "s" + std::to_string(index));
      if (index % 3 == 0) kept->set_integer(*state, index, string);
    }
    while (!state->collector.step(0)) {
    }
    EXPECT_EQ(state->strings.all().size(), at_start + 2000);
    for (int index = 0; index < 6000; index += 3) {
      ASSERT_EQ(new_string(*state, "s" + std::to_string(index)), kept->get_integer(index).as_string());
    }
    EXPECT_EQ(fault_of(*state), "");
  }
}

TEST(Strings, AppendingCopiesEachByteAFewTimesAtMost) {
  const OwnedState state = new_state({});
  String* string = growing_string(*state);
  const std::size_t before = state->bytes_in_use();
  for (int turn = 0; turn < 10000; ++turn) string = append(*state, string, "0123456789");
  EXPECT_EQ(string->length, 100'302U);
  EXPECT_LT(state->bytes_in_use() - before, 1'000'000U);
}

TEST(Strings, PrependingCopiesEachByteAFewTimesAtMost) {
  const OwnedState state = new_state({});
  String* string = growing_string(*state);
  const std::size_t before = state->bytes_in_use();
  for (int turn = 0; turn < 10000; ++turn) string = prepend(*state, "0123456789", string);
  EXPECT_EQ(string->length, 100'302U);
  EXPECT_LT(state->bytes_in_use() - before, 1'000'000U);
}

TEST(Strings, TwoPrefixesOfOneSuffixDoNotMeet) {
  const OwnedState state = new_state({});
  String* suffix = prepend(*state, "0", growing_string(*state));
  const String* first = prepend(*state, "1", suffix);
  const String* second = prepend(*state, "2", suffix);
  EXPECT_EQ(first->data + 1, suffix->data);
  EXPECT_EQ(first->view(), "10" + std::string(300, 'a') + "bc");
  EXPECT_EQ(second->view(), "20" + std::string(300, 'a') + "bc");
}

TEST(Strings, ALineOfAFewPiecesHasNoSpareRoom) {
  const OwnedState state = new_state({});
  const String* line = append(*state, append(*state, new_string(*state, std::string(300, 'a')), "b"), "c");
  EXPECT_EQ(line->origin, String::Origin::plain);
}

TEST(Strings, ATextOfManySmallPiecesHasLittleSpareRoom) {
  const OwnedState state = new_state({});
  String* text = growing_string(*state);
  while (text->length < 2000) {
    text = append(*state, text, "01234");
    ASSERT_LE(static_cast<std::size_t>(text->buffer()->limit - text->buffer()->end), text->length / 4);
  }
}

TEST(Strings, ALargeTextWithAFewAdditionsHasLittleSpareRoom) {
  const OwnedState state = new_state({});
  String* text = new_string(*state, std::string(80'000, 'a'));
  for (int turn = 0; turn < 10; ++turn) text = append(*state, text, "b");
  ASSERT_EQ(text->origin, String::Origin::buffer);
  EXPECT_LE(text->buffer()->limit - text->buffer()->end, 10'000);
}

TEST(Strings, APartIsTheSameObjectWhateverLiesBeforeIt) {
  const OwnedState state = new_state({});
  String* whole = new_string(*state, std::string(20, '\0') + "The quick \xff\xfe brown fox jumps over the lazy dog");
  state->thread->push(whole);
  for (std::size_t start = 0; start < 25; ++start) {
    for (std::size_t length = 0; length <= longest_short_string; ++length) {
      const std::string_view part = whole->view().substr(start, length);
      const String* string = substring(*state, whole, part);
      ASSERT_EQ(string->view(), part);
      ASSERT_EQ(string, new_string(*state, std::string(part)));
    }
  }
}

TEST(Strings, TwoSuffixesOfOnePrefixDoNotMeet) {
  const OwnedState state = new_state({});
  String* prefix = growing_string(*state);
  const String* first = append(*state, prefix, "1");
  const String* second = append(*state, prefix, "2");
  EXPECT_EQ(first->data, prefix->data);
  EXPECT_EQ(first->view(), std::string(300, 'a') + "bc1");
  EXPECT_EQ(second->view(), std::string(300, 'a') + "bc2");
}

TEST(Strings, ATextGivenToCKeepsItsZeroByte) {
  const OwnedState state = new_state({});
  String* prefix = growing_string(*state);
  String* longer = append(*state, prefix, "1");
  const Rooted rooted(*state, prefix);
  const std::string_view old_view = prefix->view();
  const char* prefix_text = c_string(*state, prefix);
  const char* longer_text = c_string(*state, longer);
  append(*state, longer, "2");
  append(*state, prefix, "3");
  EXPECT_EQ(std::strlen(longer_text), 303U);

  state->collector.collect_fully();
  EXPECT_EQ(prefix_text, std::string(300, 'a') + "bc");
  EXPECT_EQ(old_view, prefix_text);
}

TEST(Strings, AnImpossibleLengthIsLackOfMemory) {
  const OwnedState state = new_state({});
  EXPECT_THROW(new_long_string(*state, Heap::unlimited - 8), std::bad_alloc);
}

}  // namespace
}  // namespace perigee::test
