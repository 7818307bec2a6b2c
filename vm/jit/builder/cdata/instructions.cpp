#include "vm/jit/builder/cdata/instructions.h"

#include <algorithm>

#include "vm/jit/builder/cdata/calling.h"
#include "vm/jit/builder/cdata/indexing.h"
#include "vm/jit/builder/cdata/operators.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/speculation.h"

namespace perigee::jit::cdata {
namespace {

void try_call(Builder& b, Then<> general) {
  const COperandFeedback& seen = b.feedback().objects().c_operands[0];
  const std::optional<int> end = seen.tags.has(Tag::userdata) ? expect_list_end(b, b.pc()->b) : std::nullopt;
  if (!end) return;
  Operation operation(b, b.slot_at(b.pc()->a), *end, general);
  operation.with_operand(0, [&](Operand callee) {
    if (callee.type == nullptr) general();
    call_cdata(operation, callee);
  });
}

[[noreturn]] void translate_access(Operation& operation, Then<> general) {
  operation.with_operand(0, [&](Operand object) {
    if (object.type != nullptr) access_cdata(operation, object);
    if (object.tag() == Tag::userdata && operation.b.feedback().objects().library.object != nullptr)
      access_library(operation, object);
    general();
  });
}

[[noreturn]] void translate_operator(Operation& operation, Then<> general) {
  operation.with_operands_from(0, [&](Operands sides) {
    const bool is_by_identity = is_conditional(operation.b.pc()->plain) && !operation.b.state.has_mixed_equality &&
                                info_of(operation.b.pc()->plain).metamethod != Metamethod::less &&
                                info_of(operation.b.pc()->plain).metamethod != Metamethod::less_equal;
    const auto cdata_count = std::ranges::count_if(sides, [](const Operand& each) { return each.type != nullptr; });
    if (cdata_count < (is_by_identity ? 2 : 1)) general();
    apply_operator(operation, sides[0], sides[1]);
  });
}

}  // namespace

void try_instruction(Builder& b, Then<> general) {
  if (b.feedback().objects().c_operands.empty() || b.saw(Feedback::is_unpredictable) ||
      !b.code.uses(Optimization::cdata))
    return;
  if (is_call(b.pc()->plain)) return try_call(b, general);
  const auto decline = [&] { fall_back(b); };
  Operation operation(b, operand_sources(*b.pc()), decline);
  const Metamethod metamethod = info_of(b.pc()->plain).metamethod;
  if (metamethod == Metamethod::index || metamethod == Metamethod::new_index) translate_access(operation, general);
  translate_operator(operation, general);
}

}  // namespace perigee::jit::cdata
