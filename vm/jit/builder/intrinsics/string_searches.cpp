// The intrinsics for string.find and string.match. The string library does the search, without a frame.
#include <bit>

#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/intrinsics/string_support.h"
#include "vm/runtime/pattern_searches.h"

namespace perigee::jit::intrinsics {
namespace {

constexpr std::size_t most_search_results = std::tuple_size_v<decltype(JitScratch::search_results)>;

// One call of either builtin.
struct Search {
  PatternSearches::Search helper;
  std::size_t bound_count;  // of the results before the captures: 2 for string.find
  std::optional<PatternOutline> outline;

  // After a match.
  [[nodiscard]] std::size_t result_count() const {
    return std::max<std::size_t>(bound_count + outline->capture_count, 1);
  }
};

Check is_member(Builder& b, Node* byte, const std::array<std::uint64_t, 4>& set) {
  constexpr int word_bits = 64;
  int count = 0;
  int member = 0;
  for (int index = 0; index < std::ssize(set); ++index) {
    count += std::popcount(set[index]);
    if (set[index] != 0) member = index * word_bits + std::countr_zero(set[index]);
  }
  if (count == 1) return is_equal(byte, member);
  Node* word = b.constant(set.back());
  for (int index = std::ssize(set) - 2; index >= 0; --index)
    word = b.select(is_below(byte, (index + 1) * word_bits), set[index], word);
  return !are_disjoint(b.compute(Op::shift_right, word, b.compute(Op::bit_and, byte, word_bits - 1)), 1);
}

// The test of whether the search has found anything, if that is all that its result is for.
Instruction* sole_test_of_success(Builder& b) {
  Instruction* test = sole_test_of_result(b);
  if (test == nullptr) return nullptr;
  const bool asks_for_nil = test_of(test->plain) == Opcode::jump_if_tag && static_cast<Tag>(test->bits) == Tag::nil;
  return asks_for_nil || test_of(test->plain) == Opcode::jump_if_truthy ? test : nullptr;
}

Boxed load_search_result(Builder& b, const Search& search, std::size_t index) {
  if (search.outline && index >= search.result_count()) return nil(b);
  const Value& result = b.state.scratch.search_results[index];
  Node* payload = b.load(b.in_state(result.bits, "search_result"));
  if (index < search.bound_count) return integer(b, payload);
  if (search.outline && (search.outline->positions >> (index - search.bound_count) & 1) != 0)
    return integer(b, payload);
  Node* tag = b.load(b.in_state(result.tag, "search_result"));
  if (search.outline) tag->tags = string_tags;
  return {tag, payload};
}

void try_search(Builder& b, const BuiltinCall& call, const Search& search) {
  const bool has_position = call.count > 2 && !call.has(2, Tag::nil);
  const bool wants_all = b.pc()->c == open_list;
  if ((has_position && !has_integer(call, 2)) || (wants_all && !search.outline)) return;
  Instruction* test = sole_test_of_success(b);
  const std::size_t wanted = test != nullptr ? 0 : wants_all ? search.result_count() : b.pc()->c;
  if (wanted > most_search_results) return;

  Node* subject = expect_string(b, call);
  Node* pattern = expect_string(b, call, 1);
  if (!has_position) b.guard(has_tag(call.read(2).tag, Tag::nil));
  Node* position = has_position ? expect_whole_number(b, call, 2) : b.constant(1);
  const auto call_library = [&] { return b.call_helper(search.helper, subject, pattern, position, wanted); };
  const auto finish_if_tested = [&](Check has_failed) {
    if (test != nullptr)
      finish_with_test(b, test, test_of(test->plain) == Opcode::jump_if_tag ? has_failed : !has_failed);
  };

  if (search.outline && search.outline->first_bytes && b.code.uses(Optimization::pattern_starts)) {
    join(b, [&](Join& may_match) {
      may_match.arrive_if(!is_inside(b, subject, position), odds::seldom);
      may_match.arrive_if(is_member(b, bytes_at(b, subject, position), *search.outline->first_bytes), odds::sometimes);
      if (b.graph.is_checked) b.assert_that(is_less(call_library(), 1));
      finish_if_tested(is_equal(0, 0));
      call.finish({nil(b)});
    });
  }

  Node* count = call_library();
  b.guard(!is_equal(count, PatternSearches::declined));
  finish_if_tested(is_equal(count, 0));
  b.when(is_equal(count, 0), [&] { call.finish({nil(b)}); });
  if (search.outline) b.assert_that(is_equal(count, search.result_count()));
  List<Boxed> results(b.pool);
  for (std::size_t index = 0; index < wanted; ++index) results.push_back(load_search_result(b, search, index));
  finish_call(b, results);
}

// Null if the call is not one for compiled code.
const PatternSearches* searches_for(Builder& b, const BuiltinCall& call) {
  if (b.state.profiler.are_set()) return nullptr;  // a search may take long, and a profile should name it
  const bool fits = b.code.uses(Optimization::pattern_searches) && call.has(0, string_tags) && call.has(1, string_tags);
  return fits ? static_cast<const PatternSearches*>(call.function.foreign) : nullptr;
}

std::optional<PatternOutline> outline_for(Builder& b, const BuiltinCall& call, const PatternSearches& searches) {
  const String* pattern = constant_string(b, call, 1);
  return pattern != nullptr ? searches.outline(b.state.dialect, pattern->view()) : std::nullopt;
}

}  // namespace

void string_find(Builder& b, const BuiltinCall& call) {
  const PatternSearches* searches = searches_for(b, call);
  if (searches == nullptr) return;
  const std::optional<bool> is_plain = b.decide(is_truthy(call.read(3).tag));
  if (is_plain == true) try_search(b, call, {searches->find_plain, 2, PatternOutline()});
  if (is_plain == false) try_search(b, call, {searches->find, 2, outline_for(b, call, *searches)});
}

void string_match(Builder& b, const BuiltinCall& call) {
  if (const PatternSearches* searches = searches_for(b, call))
    try_search(b, call, {searches->match, 0, outline_for(b, call, *searches)});
}

}  // namespace perigee::jit::intrinsics
