// Writes a whole file, so that nobody sees a part of it and a failure leaves the old one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "vm/modules/fs/file_view.h"
#include "vm/modules/resources.h"
#include "vm/platform/system/replacement.h"

namespace perigee::modules {

// Devices, named pipes and /dev/stdout cannot be replaced, and are written in place. Whatever fails throws SystemError.
class FileWriter final : public Resource {
 public:
  FileWriter(const FileView& files, const std::string& path, std::optional<std::uint32_t> mode = std::nullopt);

  void write(std::string_view bytes) const;
  void commit();

  void release() noexcept override { replacement_.reset(); }

 private:
  platform::InterruptPoll poll_;
  std::optional<platform::Replacement> replacement_;
  platform::OpenFile in_place_;
};

}  // namespace perigee::modules
