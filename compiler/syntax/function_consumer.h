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
};

}  // namespace perigee::front_end
