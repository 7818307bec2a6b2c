// A function to put made-up code in.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::test {

using Code = std::vector<std::uint32_t>;

// It has eight registers, one upvalue and three constants: a string, an integer and a float.
struct SampleFunction {
  SampleFunction(const Dialect& dialect, Code words) : code(std::move(words)) {
    constants[0].kind = Constant::Kind::string;
    constants[0].set_string("name");
    constants[1].kind = Constant::Kind::integer;
    constants[1].integer = 1000;
    constants[2].kind = Constant::Kind::floating;
    constants[2].floating = 0.5;
    proto.dialect = &dialect;
    proto.register_count = 8;
    proto.code = code;
    proto.constants = constants;
    proto.captures = captures;
  }
  SampleFunction(const SampleFunction&) = delete;
  SampleFunction& operator=(const SampleFunction&) = delete;

  Code code;
  std::array<Constant, 3> constants{};
  std::array<Capture, 1> captures{};
  Proto proto;
};

}  // namespace perigee::test
