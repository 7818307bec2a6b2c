// What the parser hands each finished function to. In the compiler, that is the code generator.
#pragma once

#include "compiler/bytecode/proto.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {

class FunctionConsumer {
 public:
  virtual ~FunctionConsumer() = default;

  // Gets inner functions before outer ones. The tree is gone after the call.
  virtual const Proto* consume(const Function& function) = 0;
  // A long main function, such as a data file, may come in parts: each call before its `consume` has the next
  // statements as the body. No jump leads from one part to another, and each numbers its jump targets from zero.
  [[nodiscard]] virtual bool takes_parts() const { return false; }
  virtual void consume_part(const Function& /*main*/) {}
};

}  // namespace perigee::front_end
