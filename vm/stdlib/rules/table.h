// How the dialects differ in their table libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// `unpack` is a function of the basic library.
inline constexpr Flag base_has_unpack{yes, no, no, no, no, yes};

// Opening the table library also makes table.unpack a global.
inline constexpr Flag table_exports_unpack{no, yes, no, no, no, no};

// table.pack and table.unpack exist.
inline constexpr Flag has_table_pack{no, yes, yes, yes, yes, no};

// table.move exists.
inline constexpr Flag has_table_move{no, no, yes, yes, yes, yes};

// table.create exists.
inline constexpr Flag has_table_create{no, no, no, no, yes, no};

// table.maxn exists.
inline constexpr Flag has_table_maxn{yes, yes, no, no, no, yes};

// table.foreach, table.foreachi, and table.getn exist. So does table.setn, except in LuaJIT.
inline constexpr Flag has_table_foreach{yes, no, no, no, no, yes};

// The functions take only tables, and ignore __index and __newindex.
inline constexpr Flag lists_are_raw{yes, yes, no, no, no, yes};

// table.insert and table.remove refuse a position outside the list. Otherwise the first takes any, and the second
// returns nothing.
inline constexpr Flag checks_list_positions{no, yes, yes, yes, yes, no};

// The message of table.concat has all 64 bits of an index, and not the low 32.
inline constexpr Flag concat_reports_whole_index{no, no, no, yes, yes, no};

// table.sort checks the type of its order function even if there is nothing to sort.
inline constexpr Flag sort_always_checks_order{yes, yes, no, no, no, yes};

// After a lopsided split, table.sort no longer takes its pivots from the middle.
inline constexpr Flag sort_scatters_pivots{no, no, yes, yes, yes, no};

enum class ScanBound : std::uint8_t {
  partition,   // the end of the part that is not yet partitioned
  range,       // the end of the range that is being sorted
  past_range,  // one item further, which at an end of the list is nil
};

// How far table.sort scans before it reports an invalid order function.
inline constexpr Rule<ScanBound> invalid_order_bound{ScanBound::past_range, ScanBound::range,
                                                     ScanBound::partition,  ScanBound::partition,
                                                     ScanBound::partition,  ScanBound::past_range};

}  // namespace perigee::rule
