// The forms in which a profile is written.
#pragma once

#include <string>
#include <string_view>

#include "vm/tools/profiler/profile.h"

namespace perigee::tools {

using ProfileFormat = std::string (*)(const Profile& profile, std::string_view title);

// The format that a file's name asks for, or null. Without a name, it is the tables of the hottest functions and lines.
ProfileFormat profile_format_for(std::string_view file);

// An SVG image.
std::string draw_flame_graph(const Profile& profile, std::string_view title);

// Such as "12 ms" or "4096 bytes".
std::string amount(const Profile& profile, Weight weight);
// Such as "12 ms of processor time".
std::string whole_amount(const Profile& profile);

// Such as "12.5%". The script may have changed the locale, which this ignores.
std::string percentage(Weight part, Weight whole, int decimals = 1);

}  // namespace perigee::tools
