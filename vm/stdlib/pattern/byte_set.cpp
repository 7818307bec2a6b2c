#include "vm/stdlib/pattern/byte_set.h"

#include <atomic>
#include <cstring>

#ifdef __x86_64__
#include <cpuid.h>
#include <smmintrin.h>
#endif

#include "vm/platform/c_runtime.h"

namespace perigee {
namespace {

// The C library's search is linear whatever the text is, which repays its set-up for a needle longer than this.
constexpr std::size_t longest_filtered_needle = 32;

// `last` is the last place where the needle could start.
const char* find_by_first_byte(const char* from, const char* last, std::string_view needle) {
  for (; from <= last; ++from) {
    from = static_cast<const char*>(std::memchr(from, needle.front(), last - from + 1));
    if (from == nullptr || std::memcmp(from, needle.data(), needle.size()) == 0) return from;
  }
  return nullptr;
}

#ifdef __x86_64__

__m128i load_vector(const void* address) { return _mm_loadu_si128(static_cast<const __m128i*>(address)); }

// A bit for each of 16 bytes that the set lacks. A byte's high five bits choose one of the set's 32 bytes, and its low
// three a bit of that.
[[gnu::target("sse4.1")]] inline unsigned outsiders(__m128i low_half, __m128i high_half, const char* text) {
  const __m128i bytes = load_vector(text);
  const __m128i index = _mm_and_si128(_mm_srli_epi16(bytes, 3), _mm_set1_epi8(15));
  const __m128i rows = _mm_blendv_epi8(_mm_shuffle_epi8(low_half, index), _mm_shuffle_epi8(high_half, index), bytes);
  const __m128i powers_of_two = _mm_set1_epi64x(static_cast<std::int64_t>(0x8040'2010'0804'0201));
  const __m128i bits = _mm_shuffle_epi8(powers_of_two, _mm_and_si128(bytes, _mm_set1_epi8(7)));
  return _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_and_si128(rows, bits), _mm_setzero_si128()));
}

[[gnu::target("sse4.1")]] const char* skip_with_shuffles(const std::uint64_t* words, const char* from,
                                                         const char* end) {
  const __m128i low_half = load_vector(words);
  const __m128i high_half = load_vector(words + 2);
  const char* const last = end - ByteSet::vector_size;
  for (; from < last; from += ByteSet::vector_size) {
    const unsigned found = outsiders(low_half, high_half, from);
    if (found != 0) return from + std::countr_zero(found);
  }
  // The last vector overlaps bytes that are known to be members.
  return last + std::countr_zero(outsiders(low_half, high_half, last) | 1U << ByteSet::vector_size);
}

// __builtin_cpu_supports would question the processor at every start, which is slow in a virtual machine.
constinit std::atomic<bool> is_known_to_shuffle = false;

[[gnu::noinline]] void ask_processor_once() {
  [[maybe_unused]] static const bool has_asked = [] {
    std::array<unsigned, 4> answer{};
    __get_cpuid(1, answer.data(), &answer[1], &answer[2], &answer[3]);
    is_known_to_shuffle = (answer[2] & bit_SSE4_1) != 0;
    return true;
  }();
}

// Compares the needle only where its first and its last byte both fit.
const char* find_by_both_ends(const char* from, const char* last, std::string_view needle) {
  const __m128i front = _mm_set1_epi8(needle.front());
  const __m128i back = _mm_set1_epi8(needle.back());
  for (; last - from >= ByteSet::vector_size - 1; from += ByteSet::vector_size) {
    const __m128i fits = _mm_and_si128(_mm_cmpeq_epi8(load_vector(from), front),
                                       _mm_cmpeq_epi8(load_vector(from + needle.size() - 1), back));
    for (unsigned places = _mm_movemask_epi8(fits); places != 0; places &= places - 1) {
      const char* const place = from + std::countr_zero(places);
      if (std::memcmp(place, needle.data(), needle.size()) == 0) return place;
    }
  }
  return find_by_first_byte(from, last, needle);
}

#endif

}  // namespace

const char* ByteSet::skip_in_vectors(const char* from, const char* end) const {
#ifdef __x86_64__
  if (is_known_to_shuffle.load(std::memory_order_relaxed)) return skip_with_shuffles(words_.data(), from, end);
  ask_processor_once();
#endif
  return skip_bytewise(from, end);
}

const char* find_text(const char* from, const char* end, std::string_view needle) {
  const std::size_t size = end - from;
  if (needle.size() > size) return nullptr;
  if (needle.empty()) return from;
  if (needle.size() == 1) return static_cast<const char*>(std::memchr(from, needle.front(), size));
  if (needle.size() > longest_filtered_needle) {
    return platform::find_bytes({from, size}, needle);
  }
#ifdef __x86_64__
  return find_by_both_ends(from, end - needle.size(), needle);
#else
  return find_by_first_byte(from, end - needle.size(), needle);
#endif
}

}  // namespace perigee
