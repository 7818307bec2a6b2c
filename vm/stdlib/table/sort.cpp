// Sorting where the order of equal items can be seen.
//
// Programs come to depend on that order, so this quicksort chooses the pivots and makes the exchanges that give stock
// Lua's. Stock Lua turns to random pivots after a lopsided split, and from there no order is promised: we turn to a
// fixed sequence of them, and to heapsort if the splits stay bad. Before 5.3 it has no random pivots, and we keep to
// its order until heapsort is needed.
//
// The comparator and metamethods may do anything, so items are reached only through List, and held only in roots.
#include "vm/stdlib/table/sort.h"
#include "compiler/support/scatter.h"

#include <bit>
#include <utility>

#include "vm/runtime/hooks.h"
#include "vm/stdlib/rules/table.h"

namespace perigee {
namespace {

using rule::ScanBound;

// Keys, both included.
struct KeyRange {
  [[nodiscard]] std::int64_t size() const { return last - first + 1; }

  std::int64_t first;
  std::int64_t last;
};

template <typename Order>
class Sorter {
 public:
  Sorter(Call call, const List& list, Order order)
      : call_(call),
        list_(list),
        precedes_(order),
        pivot_(call.state(), Value()),
        left_(call.state(), Value()),
        right_(call.state(), Value()) {}

  void sort(std::int64_t size) { quicksort({1, size}, 4 * std::bit_width(static_cast<std::uint64_t>(size)), false); }

 private:
  // A range of this size is cheap even at its worst.
  static constexpr std::int64_t small_range = 100;
  static constexpr std::int64_t lopsided_ratio = 128;

  // Recursion is for the smaller part only, so its depth is logarithmic.
  void quicksort(KeyRange range, int splits_left, bool scatters_pivots) {
    while (range.size() > 1) {
      const bool is_large = range.size() > small_range;
      if (is_large && splits_left-- == 0) return heapsort(range);
      poll_interrupt(call_.thread());

      order_pair(range.first, range.last);
      if (range.size() == 2) return;
      const std::int64_t middle = is_large && scatters_pivots ? scattered_key(range) : (range.first + range.last) / 2;
      order_middle(range, middle);
      if (range.size() == 3) return;

      const std::int64_t split = partition(range, middle);
      KeyRange smaller{split + 1, range.last};
      range.last = split - 1;
      if (range.size() < smaller.size()) std::swap(range, smaller);
      quicksort(smaller, splits_left, scatters_pivots);
      if ((range.size() - 1) / lopsided_ratio > smaller.size()) {
        scatters_pivots = rule::sort_scatters_pivots(call_.state().dialect);
      }
    }
  }

  // A key in the middle half of the range.
  std::int64_t scattered_key(KeyRange range) {
    return range.first + range.size() / 4 + static_cast<std::int64_t>(scatter_.below(range.size() / 2));
  }

  // Stores the held items crosswise: `left_` came from `left_key`, and `right_` from `right_key`.
  void exchange_held(std::int64_t left_key, std::int64_t right_key) {
    list_.set(left_key, right_.value);
    list_.set(right_key, left_.value);
  }

  void hold(std::int64_t left_key, std::int64_t right_key) {
    left_.value = list_.get(left_key);
    right_.value = list_.get(right_key);
  }

  void exchange(std::int64_t left_key, std::int64_t right_key) {
    hold(left_key, right_key);
    exchange_held(left_key, right_key);
  }

  void order_pair(std::int64_t low, std::int64_t high) {
    hold(low, high);
    if (precedes_(right_.value, left_.value)) exchange_held(low, high);
  }

  // The ends of the range are in order. Makes the item at `middle` the median of the three.
  void order_middle(KeyRange range, std::int64_t middle) {
    hold(middle, range.first);
    if (precedes_(left_.value, right_.value)) return exchange_held(middle, range.first);
    right_.value = list_.get(range.last);
    if (precedes_(right_.value, left_.value)) exchange_held(middle, range.last);
  }

  // Returns the pivot's final key. The pivot waits beside the last item, where it stops the upward scan; the first item
  // stops the downward one. Only an inconsistent order can pass them.
  std::int64_t partition(KeyRange range, std::int64_t middle) {
    const std::int64_t parking = range.last - 1;
    exchange(middle, parking);
    pivot_.value = left_.value;
    std::int64_t up = range.first;
    std::int64_t down = parking;
    const ScanBound bound = rule::invalid_order_bound(call_.state().dialect);
    const int overrun = bound == ScanBound::past_range ? 1 : 0;
    const std::int64_t highest = bound == ScanBound::partition ? parking : range.last + overrun;
    while (true) {
      for (left_.value = list_.get(++up); precedes_(left_.value, pivot_.value); left_.value = list_.get(++up)) {
        if (up >= highest) refuse_order();
      }
      const std::int64_t lowest = bound == ScanBound::partition ? up - 1 : range.first - overrun;
      for (right_.value = list_.get(--down); precedes_(pivot_.value, right_.value); right_.value = list_.get(--down)) {
        if (down <= lowest) refuse_order();
      }
      if (down < up) break;
      exchange_held(up, down);
    }
    // An inconsistent order may have moved the pivot, or ended the scan past the range.
    if (bound == ScanBound::partition) {
      list_.set(parking, left_.value);
      list_.set(up, pivot_.value);
      return up;
    }
    up = std::min(up, range.last);
    exchange(parking, up);
    return up;
  }

  [[noreturn]] void refuse_order() const { call_.error("invalid order function for sorting"); }

  [[gnu::noinline]] void heapsort(KeyRange range) {
    for (std::int64_t root = range.first + range.size() / 2; root-- > range.first;) sift_down(range, root);
    while (range.size() > 1) {
      exchange(range.first, range.last--);
      sift_down(range, range.first);
    }
  }

  void sift_down(KeyRange heap, std::int64_t parent) {
    poll_interrupt(call_.thread());
    for (std::int64_t child = 0; (child = parent * 2 - heap.first + 1) <= heap.last; parent = child) {
      if (child < heap.last) {
        hold(child, child + 1);
        if (precedes_(left_.value, right_.value)) ++child;
      }
      hold(parent, child);
      if (!precedes_(left_.value, right_.value)) return;
      exchange_held(parent, child);
    }
  }

  Call call_;
  const List list_;
  Order precedes_;
  Rooted pivot_;
  Rooted left_;
  Rooted right_;
  Scatter scatter_;
};

// call_function for a list of arguments, unrolled: this is most of the time that a sort takes.
[[gnu::always_inline]] inline bool ask_comparator(Thread& thread, Value comparator, Value a, Value b) {
  thread.reserve(3);
  Value* slots = std::exchange(thread.top, thread.top + 3);
  slots[0] = comparator;
  slots[1] = a;
  slots[2] = b;
  if (try_call(thread, 2, {.results = 1}) != Status::ok) raise_pending_error(thread.state);
  return thread.pop().is_truthy();
}

}  // namespace

void sort_list(Call call, const List& list, std::int64_t size, Value comparator) {
  Thread& thread = call.thread();
  if (!comparator.is_nil()) {
    const auto ask = [&thread, comparator](Value a, Value b) { return ask_comparator(thread, comparator, a, b); };
    return Sorter(call, list, ask).sort(size);
  }
  Table* table = list.plain_array(1, size);
  if (table != nullptr && sort_uniform_array(call.state(), *table, size)) return;
  Sorter(call, list, [&thread](Value a, Value b) { return less(thread, a, b); }).sort(size);
}

}  // namespace perigee
