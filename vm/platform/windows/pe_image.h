// The tables of a program or a DLL that is loaded.
#pragma once

#include <cstddef>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

class PeImage {
 public:
  explicit PeImage(HMODULE module) : start_(reinterpret_cast<std::byte*>(module)) {}

  template <typename T>
  [[nodiscard]] T* at(std::size_t offset) const {
    return reinterpret_cast<T*>(start_ + offset);
  }

  // Null if it has no such table.
  template <typename T>
  [[nodiscard]] const T* table(int index) const {
    const auto& headers = *at<IMAGE_NT_HEADERS>(at<IMAGE_DOS_HEADER>(0)->e_lfanew);
    const DWORD offset = headers.OptionalHeader.DataDirectory[index].VirtualAddress;
    return offset != 0 ? at<T>(offset) : nullptr;
  }

 private:
  std::byte* start_;
};

}  // namespace perigee::platform
