// The emitter for Lua 5.2, which has 5.3's instructions and fewer registers.
#pragma once

#include "compiler/codegen/lua53_emitter.h"

namespace perigee::front_end::lua52 {

class Lua52Emitter : public lua53::Lua53Emitter {
 public:
  using Lua53Emitter::Lua53Emitter;

  void check_registers(int count) const override {
    constexpr int most_registers = 249;
    if (count > most_registers) code.fail("function or expression too complex");
  }
};

}  // namespace perigee::front_end::lua52
