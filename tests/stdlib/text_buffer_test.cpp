#include "vm/object/text_buffer.h"

#include <gtest/gtest.h>

#include <string>

namespace perigee {
namespace {

TEST(TextBufferTest, KeepsPiecesOfEverySizeAsItGrows) {
  Space space(Allocator(), default_dialect);
  TextBuffer buffer(space);
  std::string piece;
  std::string expected;
  for (char byte = 0; byte < 100; piece += byte++) {
    buffer.append(piece);
    expected += piece;
  }
  EXPECT_EQ(buffer.to_string()->view(), expected);
}

TEST(TextBufferTest, CountsAgainstTheHeapOnlyWhileItLives) {
  Space space(Allocator(), default_dialect);
  const std::size_t before = space.bytes_in_use();
  {
    TextBuffer buffer(space);
    buffer.append(100'000, 'x');
    EXPECT_GE(space.bytes_in_use(), before + 100'000);
  }
  EXPECT_EQ(space.bytes_in_use(), before);
}

TEST(TextBufferTest, KeepsItsTextWhenItCannotGrow) {
  Space space(Allocator(), default_dialect);
  space.byte_limit = space.bytes_in_use() + 100'000;
  TextBuffer buffer(space);
  buffer.append("kept");
  EXPECT_THROW(buffer.append(1'000'000, 'x'), std::bad_alloc);
  EXPECT_THROW(static_cast<void>(buffer.prepare(Heap::unlimited)), std::bad_alloc);
  EXPECT_EQ(buffer.view(), "kept");
}

}  // namespace
}  // namespace perigee
