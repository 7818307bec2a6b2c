// The register allocator, for a machine with three registers for words and two for floats.
#include "vm/jit/backend/register_allocation.h"

#include <gtest/gtest.h>

#include <random>

#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

class RegisterAllocation : public testing::Test, protected HandMadeGraph {
 protected:
  std::optional<Allocation> allocate(std::size_t spill_slot_count = 100) {
    static constexpr std::array<std::uint8_t, 3> words = {0, 1, 2};
    static constexpr std::array<std::uint8_t, 2> floats = {0, 1};
    add(Op::return_one, {constant(0)});
    finish();
    return Allocation::of(graph, {words, 2, floats, spill_slot_count});
  }

  std::vector<Node*> load_several(int count) {
    std::vector<Node*> values(count);
    for (Node*& value : values) value = load(0);
    return values;
  }
};

TEST_F(RegisterAllocation, ValuesThatLiveAtOnceNeverShareALocation) {
  std::minstd_rand random(1);
  std::vector<Node*> values = load_several(4);
  for (int count = 0; count < 300; ++count) {
    const auto recent = [&] { return values[values.size() - 1 - random() % std::min<std::size_t>(values.size(), 12)]; };
    store(0, values.emplace_back(add(Op::add, {recent(), recent()})));
  }
  const Allocation allocation = allocate().value_or(Allocation());
  ASSERT_FALSE(allocation.locations.empty());

  // Plays the block through: each input must still be where it was put.
  std::map<std::pair<Location::Kind, int>, const Node*> holders;
  const auto holder_of = [&](const Node* node) -> const Node*& {
    return holders[{allocation.location_of(node).kind, allocation.location_of(node).index}];
  };
  for (const Node* node : graph.blocks[0].nodes) {
    for (const Node* input : node->inputs) ASSERT_TRUE(input->block == nullptr || holder_of(input) == input);
    if (node->rep != Rep::none) holder_of(node) = node;
  }
  EXPECT_TRUE(holders.contains({Location::Kind::spill_slot, 0}));
}

TEST_F(RegisterAllocation, WhatALoopUsesGetsRegistersFirstAndItsPhiNeedsNoMove) {
  const std::vector<Node*> idle = load_several(3);
  Node* step = load(1);
  Block* head = graph.add_block(20);
  head->is_loop_head = true;
  jump_to(head);
  block = head;
  Node* counter = add_phi({constant(0), nullptr});
  Node* next = counter->inputs[1] = add(Op::add, {counter, step});
  const auto [done, again] = branch(next, constant(100), 0.05F);
  block = again;
  jump_to(head);
  block = done;
  for (Node* value : idle) store(0, value);

  const Allocation allocation = allocate().value_or(Allocation());
  ASSERT_FALSE(allocation.locations.empty());
  EXPECT_EQ(allocation.location_of(step).kind, Location::Kind::word_register);
  EXPECT_EQ(allocation.location_of(counter).kind, Location::Kind::word_register);
  EXPECT_EQ(allocation.location_of(next), allocation.location_of(counter));
}

TEST_F(RegisterAllocation, AValueThatOutlivesAHelperPrefersARegisterThatTheHelperKeeps) {
  Node* word = load(0);
  Node* number = load(1, Rep::floating);
  Node* call = add(Op::call_helper);
  call->rep = Rep::none;
  store(0, word);
  store(1, number);
  const Allocation allocation = allocate().value_or(Allocation());
  ASSERT_FALSE(allocation.locations.empty());
  EXPECT_EQ(allocation.location_of(word), (Location{Location::Kind::word_register, 2}));
  EXPECT_EQ(allocation.to_save_around(call), std::vector{allocation.location_of(number)});
}

TEST_F(RegisterAllocation, ItFailsWhenTheSpillSlotsRunOut) {
  for (Node* value : load_several(6)) store(0, value);
  EXPECT_FALSE(allocate(2).has_value());
}

}  // namespace
}  // namespace perigee::jit::test
