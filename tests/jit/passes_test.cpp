// Each pass, and the verifier, on graphs that are made by hand.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"
#include "vm/jit/passes/passes.h"

namespace perigee::jit::test {
namespace {

class Passes : public testing::Test, protected HandMadeGraph {
 protected:
  // Goes on where the two sides of a branch have met.
  void split_and_meet(float share = 0.5F) {
    const auto [first, second] = branch(load(0), constant(0), share);
    Block* end = graph.add_block(1);
    for (Block* side : {first, second}) {
      block = side;
      store(side == first ? 1 : 2, constant(0));
      jump_to(end);
    }
    block = end;
  }

  void finish(Node* result) { add(Op::return_one, {constant(4), result}, 1); }

  std::string text() {
    verify(graph);
    return '\n' + to_text(graph);
  }

  std::string fault() {
    try {
      verify(graph);
    } catch (const std::logic_error& error) {
      return error.what();
    }
    return "";
  }
};

TEST_F(Passes, ASumThatOnlyAnExitNeedsIsLeftToIt) {
  Node* counter = load(3);
  Node* needed = add(Op::add, {counter, constant(1)});
  std::array<FrameState::Entry, 3> entries = {{{1, {constant(4), add(Op::add, {counter, constant(-2)})}},
                                               {2, {constant(4), needed}},
                                               {3, {constant(4), add(Op::add, {counter, constant(40'000)})}}}};
  const Node* too_large = entries[2].value.payload;
  FrameState frame;
  frame.entries = entries;
  add(Op::guard, {needed, constant(0)})->exit = &frame;
  finish(counter);
  leave_sums_to_exits(graph);
  using Sum = std::pair<const Node*, int>;
  const auto sum_at = [&](int index) { return Sum(entries[index].value.payload, entries[index].addend); };
  EXPECT_EQ(sum_at(0), Sum(counter, -2));
  EXPECT_EQ(sum_at(1), Sum(needed, 0));
  EXPECT_EQ(sum_at(2), Sum(too_large, 0));
}

TEST_F(Passes, APhiWithOneInputAndATwinAreReplaced) {
  Node* one = load(3);
  Node* other = load(4);
  split_and_meet();
  Node* needless = add_phi({one, one});
  Node* kept = add_phi({one, other});
  Node* twin = add_phi({one, other});
  finish(add(Op::add, {add(Op::add, {needless, kept}), twin}));
  simplify_phis(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base+24]
  n2 = load [base+32]
  n3 = load [base]
  branch n3 == 0 b1 b2
b1 from b0:
  store [base+8] 0
  jump b3
b2 from b0:
  store [base+16] 0
  jump b3
b3 from b1 b2:
  n4 = phi n1 n2
  n5 = add n1 n4
  n6 = add n5 n4
  return_one 4 n6
)");
}

TEST_F(Passes, APhiThatOnlyCarriesAValueRoundALoopIsReplaced) {
  Node* start = load(0);
  Block* head = graph.add_block(10);
  head->is_loop_head = true;
  jump_to(head);
  block = head;
  Node* phi = add_phi({start, nullptr});
  phi->inputs[1] = phi;
  store(1, phi);
  jump_to(head);
  simplify_phis(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base]
  jump b1
b1 (loop) from b0 b1:
  store [base+8] n1
  jump b1
)");
}

TEST_F(Passes, OnlyWhatAnEffectDependsOnStays) {
  Node* used = load(0);
  add(Op::multiply, {add(Op::add, {used, load(1)}), used});
  store(2, add(Op::subtract, {used, used}));
  finish(constant(1));
  remove_dead_nodes(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base]
  n2 = subtract n1 n1
  store [base+16] n2
  return_one 4 1
)");
  EXPECT_EQ(used->use_count, 2U);
}

TEST_F(Passes, TheLikelySideOfABranchComesFirst) {
  split_and_meet(0.4F);
  finish(constant(1));
  order_blocks(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base]
  branch n1 == 0 b2 b1
b1 from b0:
  store [base+16] 0
  jump b3
b2 from b0:
  store [base+8] 0
  jump b3
b3 from b2 b1:
  return_one 4 1
)");
}

TEST_F(Passes, TheMainPathFallsThroughToAMerge) {
  split_and_meet(0.2F);
  finish(constant(1));
  order_blocks(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base]
  branch n1 == 0 b3 b1
b1 from b0:
  store [base+16] 0
  jump b2
b2 from b3 b1:
  return_one 4 1
b3 from b0:
  store [base+8] 0
  jump b2
)");
}

TEST_F(Passes, ASlowPathComesLast) {
  split_and_meet(0.001F);
  graph.blocks[1].is_slow_path = true;
  finish(constant(1));
  order_blocks(graph);
  EXPECT_EQ(text(), R"(
b0:
  n1 = load [base]
  branch n1 == 0 b3 b1
b1 from b0:
  store [base+16] 0
  jump b2
b2 from b3 b1:
  return_one 4 1
b3 from b0:
  store [base+8] 0
  jump b2
)");
}

TEST_F(Passes, TheVerifierFindsAValueFromOneSideOfABranch) {
  split_and_meet();
  finish(graph.blocks[1].nodes.front());
  EXPECT_TRUE(fault().starts_with("the graph has an input that is not available")) << fault();
}

TEST_F(Passes, TheVerifierFindsAFloatWhereAWordBelongs) {
  finish(add(Op::add, {load(0, Rep::floating), constant(1)}));
  EXPECT_TRUE(fault().starts_with("the graph has the wrong inputs")) << fault();
}

TEST_F(Passes, TheVerifierFindsAValueThatOutlivesACall) {
  Node* value = load(0);
  add(Op::call, {constant(0), base});
  finish(value);
  EXPECT_TRUE(fault().starts_with("the graph has an input that is not available")) << fault();
}

TEST_F(Passes, AGraphCannotOutgrowItsBudget) {
  const auto grow_for_ever = [this] {
    while (true) load(0);
  };
  EXPECT_THROW(grow_for_ever(), GiveUp);
}

}  // namespace
}  // namespace perigee::jit::test
