#include "vm/stdlib/pattern/pattern.h"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace perigee {
namespace {

using Kind = PatternItem::Kind;

class PatternTest : public testing::Test {
 protected:
  // The result is good until the next call.
  const Pattern& compiled(std::string_view source) {
    const PatternReader reader(source, classes_, default_dialect);
    storage_.resize(Pattern::size_for(reader));
    return *new (storage_.data()) Pattern(reader);
  }

  Kind first_kind(std::string_view source) { return compiled(source).items().front().kind; }

 private:
  CharacterClasses classes_;
  std::vector<std::byte> storage_;
};

TEST_F(PatternTest, ARepetitionLeavesNoChoiceWhereItCanEndInOnePlaceOnly) {
  EXPECT_EQ(first_kind("%w+=%d"), Kind::run);
  EXPECT_EQ(first_kind("%d-%s*,"), Kind::run);
  EXPECT_EQ(first_kind(".-$"), Kind::rest);
  EXPECT_EQ(first_kind("%-?%d"), Kind::certain_optional);
}

TEST_F(PatternTest, ARepetitionLeavesNoChoiceWhereWhatFollowsCannotFail) {
  EXPECT_EQ(first_kind("%w+%d*()"), Kind::run);
  EXPECT_EQ(first_kind("a?a?"), Kind::certain_optional);
}

TEST_F(PatternTest, ARepetitionKeepsItsChoiceWhereWhatFollowsMayNeedItsBytes) {
  EXPECT_EQ(first_kind("%w+%s*%d"), Kind::longest);
  EXPECT_EQ(first_kind("%w-%d"), Kind::shortest);
  EXPECT_EQ(first_kind("%w-"), Kind::shortest);
  EXPECT_EQ(first_kind("a?a"), Kind::optional);
}

TEST_F(PatternTest, ASearchStartsAtALiteralPrefixEvenInsideACapture) {
  const SearchPlan& plan = compiled("(ab=c*)").plan;
  EXPECT_EQ(plan.start, SearchPlan::Start::at_prefix);
  EXPECT_EQ(plan.prefix, "ab=");
  EXPECT_EQ(compiled("%.b").plan.prefix, ".b");
}

TEST_F(PatternTest, ACaretThatIsLeftInTheSourceIsLiteral) { EXPECT_EQ(compiled("^a").plan.prefix, "^a"); }

TEST_F(PatternTest, ABackReferenceMakesASearchTryEveryStartOfARun) {
  EXPECT_NE(compiled("(a+)b").leading_repetition, nullptr);
  EXPECT_EQ(compiled("(a+)b%1").leading_repetition, nullptr);
}

TEST_F(PatternTest, AFaultComesAfterTheItemsBeforeIt) {
  const std::span<PatternItem> items = compiled("ab[c").items();
  ASSERT_EQ(items.size(), 2);
  EXPECT_EQ(items.back().kind, Kind::fault);
  EXPECT_EQ(items.back().text, "malformed pattern (missing ']')");
}

TEST(ByteSetTest, SkippingStopsAtEveryByteOutsideTheSetAtEveryPlace) {
  for (int outsider = 0; outsider < 256; ++outsider) {
    const auto byte = static_cast<char>(outsider);
    const ByteSet set = ~ByteSet::of({&byte, 1});
    for (std::size_t size = 0; size < 50; ++size) {
      std::vector<char> text(size);
      for (std::size_t place = 0; place < size; ++place) text[place] = static_cast<char>(outsider + 1 + place * 5);
      const char* const end = text.data() + size;
      ASSERT_EQ(set.skip(text.data(), end), end);
      for (std::size_t place = size; place-- > 0;) {
        text[place] = byte;
        ASSERT_EQ(set.skip(text.data(), end) - text.data(), place);
      }
    }
  }
}

TEST(ByteSetTest, FindingTextAgreesWithTheStandardLibrary) {
  std::mt19937 random(1);
  for (int round = 0; round < 20'000; ++round) {
    std::vector<char> bytes(1 + random() % 120);
    for (char& byte : bytes) byte = random() % 4 == 0 ? '\xff' : '\0';
    const std::string_view text(bytes.data(), bytes.size());
    const std::size_t start = random() % text.size();
    std::string needle(text.substr(start, random() % 48));
    if (round % 2 == 0) needle += '\xff';
    const char* found = find_text(text.data(), text.data() + text.size(), needle);
    ASSERT_EQ(found != nullptr ? found - text.data() : std::string_view::npos, text.find(needle));
  }
}

}  // namespace
}  // namespace perigee
