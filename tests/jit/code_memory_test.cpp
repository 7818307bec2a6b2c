#include "vm/jit/code/code_memory.h"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "vm/platform/executable_memory.h"

namespace perigee::jit::test {
namespace {

// Those that have no file, with these permissions.
int count_mappings(const std::string& permissions) {
  std::ifstream maps("/proc/self/maps");
  int count = 0;
  for (std::string line; std::getline(maps, line);)
    count += line.find(" " + permissions + " 00000000 00:00 0") != std::string::npos ? 1 : 0;
  return count;
}

bool install_bytes(CodeMemory& memory, std::size_t size) {
  const std::vector<std::uint8_t> code(size, static_cast<std::uint8_t>(size));
  return std::ranges::equal(memory.install(code).bytes, code);
}

TEST(CodeMemory, ThousandsOfStatesTakeAFewMappingsWhateverTheHostMapsBetweenThem) {
  const int before = count_mappings("r-xp");
  const std::size_t page = platform::system_page_size();
  std::vector<CodeMemory> states(2000);
  std::vector<void*> others;
  for (CodeMemory& memory : states) {
    ASSERT_TRUE(install_bytes(memory, 100) && install_bytes(memory, 5000));
    others.push_back(mmap(nullptr, page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  }
  for (std::size_t index = 0; index < states.size(); index += 20) ASSERT_TRUE(install_bytes(states[index], 70'000));
  EXPECT_LE(count_mappings("r-xp"), before + 20);
  EXPECT_EQ(count_mappings("rwxp"), 0);
  for (void* other : others) munmap(other, page);
  states.clear();
  EXPECT_EQ(count_mappings("r-xp"), before);
}

TEST(CodeMemory, StatesOnSeveralThreadsShareTheirMappingsToo) {
  constexpr int states_for_a_thread = 500;
  const int before = count_mappings("r-xp");
  std::array<std::vector<CodeMemory>, 4> states;
  std::vector<std::thread> threads;
  threads.reserve(states.size());
  for (std::vector<CodeMemory>& own : states) {
    own = std::vector<CodeMemory>(states_for_a_thread);
    threads.emplace_back([&own] {
      for (CodeMemory& memory : own) EXPECT_TRUE(install_bytes(memory, 100) && install_bytes(memory, 200));
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_LT(count_mappings("r-xp"), before + states_for_a_thread / 2);
}

TEST(CodeMemory, AStateGetsNoMoreThanItsCapUntilItReleasesSome) {
  const std::vector<std::uint8_t> code(std::size_t{4} << 20);
  CodeMemory memory;
  CodeMemory::Piece last;
  for (std::size_t size = 0; size < tuning::most_code_bytes; size += code.size()) {
    last = memory.install(code);
    ASSERT_FALSE(last.bytes.empty());
  }
  EXPECT_FALSE(install_bytes(memory, 100));
  memory.release(last);
  EXPECT_TRUE(install_bytes(memory, 100));
}

TEST(CodeMemory, AFullAreaRefusesARegionAndTakesNoMappingElsewhere) {
  constexpr std::size_t size = std::size_t{64} << 20;
  std::vector<std::uint8_t*> regions;
  while (regions.size() < 100 && regions.emplace_back(platform::map_code_pages(size)) != nullptr) continue;
  EXPECT_EQ(regions.size(), 64 + 1);
  regions.pop_back();
  for (std::uint8_t* region : regions) munmap(region, size);
}

}  // namespace
}  // namespace perigee::jit::test
