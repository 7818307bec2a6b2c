#include "vm/ffi/types/compatibility.h"

namespace perigee::ffi {
namespace {

Kind family_of(const CType& type) { return type.is(Kind::enumeration) ? Kind::integer : type.kind; }

bool have_same_form(const CType& a, const CType& b, bool minds_inner_qualifiers) {
  if (family_of(a) != family_of(b) || a.size != b.size) return false;
  if (a.is(Kind::record)) return a.definition == b.definition;
  if (a.is(Kind::function) || a.target == nullptr) return true;
  // The qualifiers of elements are the array's own, which the caller has seen to.
  if (minds_inner_qualifiers && !a.is(Kind::array) && a.target->qualifiers != b.target->qualifiers) return false;
  return have_same_form(*a.target, *b.target, minds_inner_qualifiers);
}

}  // namespace

bool may_point_to(const CType& to, const CType& from) {
  if ((from.qualifiers & ~to.qualifiers) != 0) return false;
  return to.is(Kind::void_) || from.is(Kind::void_) || have_same_form(to, from, true);
}

bool are_alike(const CType& a, const CType& b) { return have_same_form(a, b, false); }

bool is_instance(const CType& wanted, const CType& actual) {
  if (wanted.is_number()) return wanted.plain == actual.plain;
  if (wanted.is(Kind::record) && actual.is(Kind::pointer)) return wanted.plain == actual.target->plain;
  return are_alike(wanted, actual);
}

}  // namespace perigee::ffi
