#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/listing.h"
#include "compiler/bytecode/names.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/bytecode/verifier.h"
#include "compiler/dialect/tokens.h"
#include "tests/bytecode/stock_lua.h"

namespace perigee::test {
namespace {

std::string sample_source(const Dialect& dialect) {
  return R"(
    local t = {1, 2.5, "short", "a string that is too long to count as a short one", x = true, ...}
    local function f(a, b)
      for i = 1, #t do a = (a - 1) * 2.5 .. t[i] end
      for k, v in pairs(t) do if k == nil or v > 3 then b = function() return k end break end end)" +
         std::string(300, '\n') + R"(
      t.y, t[1] = a and b, a <= b
      return t:method(1 )" +
         (rule::has_integer_operators(dialect) ? "<<" : "%") + R"( a, b == false)
    end
    return f(f()))";
}

TEST(Chunks, AStockChunkIsWrittenBackByteForByte) {
  std::string start = "local s = '" + std::string(300, 's') + "'\n";
  for (int i = 0; i < 400; ++i) start += "s = s .. " + std::to_string(i) + "\n";
  for (const Dialect* dialect : stock_dialects) {
    const std::string source = start + sample_source(*dialect);
    const std::string bytes = stock_chunk(*dialect, source);
    EXPECT_EQ(dialect_of_chunk(bytes), dialect);
    const LoadResult loaded = read_chunk(bytes, "=test", *dialect);
    ASSERT_NE(loaded.chunk, nullptr) << loaded.advice;
    EXPECT_EQ(write_chunk(*loaded.chunk->main, false), bytes);
    EXPECT_EQ(write_chunk(*loaded.chunk->main, true), stock_chunk(*dialect, source, true));
  }
}

TEST(Chunks, AnInnerFunctionAndAStrippedOneAreDumpedAsInStockLua) {
  for (const Dialect* dialect : stock_dialects) {
    for (const bool strip : {false, true}) {
      const std::string bytes = stock_chunk(*dialect, "local a, b return function() return b, a end", strip);
      const std::string expected = run_stock(*dialect, "io.write(string.dump(load(io.read('*a'))()))", bytes);
      EXPECT_EQ(write_chunk(*read_chunk(bytes, "=test", *dialect).chunk->main->children[0], false), expected);
      EXPECT_NE(read_chunk(expected, "=test", *dialect).chunk, nullptr);
    }
  }
}

TEST(Chunks, ABadHeaderGetsStockLuasMessage) {
  for (const Dialect* dialect : stock_dialects) {
    const std::string good = stock_chunk(*dialect, "return");
    const std::size_t header_size = by_format(dialect->format, 12, 18, 31, 31, 31);
    for (std::size_t i = 1; i < header_size; ++i) {
      std::string bytes = good;
      ++bytes[i];
      const LoadResult loaded = read_chunk(bytes, i % 2 == 0 ? "@file" : bytes, *dialect);
      const std::string name = i % 2 == 0 ? "'@file'" : "nil";
      EXPECT_EQ(loaded.message, run_stock(*dialect, "io.write((select(2, load(io.read('*a'), " + name + "))))", bytes));
      EXPECT_FALSE(loaded.advice.empty());
    }
  }
}

TEST(Chunks, EveryPrefixIsTruncated) {
  for (const Dialect* dialect : stock_dialects) {
    const std::string bytes = stock_chunk(*dialect, sample_source(*dialect));
    const std::string expected = run_stock(*dialect, "io.write((select(2, load('\\27Lua', '=test'))))");
    for (std::size_t size = 1; size < bytes.size(); ++size) {
      ASSERT_EQ(read_chunk(bytes.substr(0, size), "=test", *dialect).message, expected) << size;
    }
  }
}

TEST(Chunks, AdviceSaysWhatAForeignChunkIs) {
  const std::string good = stock_chunk(lua54_dialect, "return");
  const auto changed = [&](std::size_t at, std::size_t size, const char* text) {
    return std::string(good).replace(at, size, text);
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {changed(4, 1, "Q"), "Lua 5.1 chunk"},  {changed(4, 1, "R"), "Lua 5.2 chunk"},
      {changed(4, 1, "U"), "Lua 5.5 chunk"},  {stock_chunk(lua53_dialect, "return"), "--std 5.3"},
      {"\x1bLJ\x02\x02", "LuaJIT"},           {changed(8, 2, "\n"), "binary mode"},
      {changed(9, 1, "\r\n"), "binary mode"}, {changed(13, 1, "\x04"), "size of lua_Integer"},
      {good.substr(0, 40), "ends too early"},
  };
  for (const auto& [bytes, expected] : cases) {
    const std::string advice = read_chunk(bytes, "=test", lua54_dialect).advice;
    EXPECT_NE(advice.find(expected), std::string::npos) << advice;
  }
}

TEST(Chunks, NestingIsBounded) {
  for (const Dialect* dialect : stock_dialects) {
    const LoadResult empty = read_chunk(stock_chunk(*dialect, "return function() end"), "=test", *dialect);
    const auto nested = [&](std::size_t depth) {
      std::vector<Proto> protos(depth, *empty.chunk->main->children[0]);
      std::vector<const Proto*> links(depth);
      for (std::size_t i = 1; i < depth; ++i) {
        links[i] = &protos[i];
        protos[i - 1].children = {&links[i], 1};
      }
      return read_chunk(write_chunk(protos[0], true), "=test", *dialect);
    };
    EXPECT_NE(nested(deepest_function_nesting).chunk, nullptr);
    EXPECT_NE(nested(deepest_function_nesting + 1).advice.find("nested too deeply"), std::string::npos);
    EXPECT_NE(nested(100000).advice.find("nested too deeply"), std::string::npos);
  }
}

// Does to an accepted chunk all that can be done without running it. The sanitizers watch.
void exercise(const Chunk& chunk, std::size_t size) {
  ASSERT_LE(chunk.arena.reserved_bytes(), 64 * size);
  ASSERT_FALSE(list_functions(*chunk.main, true).empty());
  ASSERT_NE(read_chunk(write_chunk(*chunk.main, false), "=test", *chunk.main->dialect).chunk, nullptr);
  const auto name_everything = [](const Proto& proto) {
    for (int pc = 0; pc < std::ssize(proto.code); pc += decode(proto, pc).words) {
      const Step step = decode(proto, pc);
      for (const Operand& operand : {step.a, step.b, step.c}) name_operand(proto, pc, operand);
      name_callee(proto, pc);
    }
  };
  walk_functions(*chunk.main, [](const Proto&, const Proto*) {}, name_everything);
}

TEST(Chunks, AChangedByteIsRefusedWithAdviceOrLeavesASoundChunk) {
  for (const Dialect* dialect : stock_dialects) {
    const std::string good = stock_chunk(*dialect, sample_source(*dialect));
    for (std::size_t i = 0; i < good.size(); ++i) {
      for (const int flipped : {1, 2, 4, 8, 16, 32, 64, 128, 127, 255}) {
        std::string bytes = good;
        bytes[i] = static_cast<char>(bytes[i] ^ flipped);
        const LoadResult loaded = read_chunk(bytes, "=test", *dialect);
        if (loaded.chunk != nullptr) {
          ASSERT_NO_FATAL_FAILURE(exercise(*loaded.chunk, bytes.size())) << dialect->name << " at " << i;
        } else {
          ASSERT_FALSE(loaded.message.empty() || loaded.advice.empty()) << dialect->name << " at " << i;
        }
      }
    }
  }
}

}  // namespace
}  // namespace perigee::test
