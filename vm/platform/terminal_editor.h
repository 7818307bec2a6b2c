// Hands a text to the user's own editor.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

// Runs $VISUAL, $EDITOR or the system's usual editor on a temporary file whose name ends in `suffix`. Returns why that
// failed, or else replaces `text` by the bytes that were saved. No Terminal is in scope.
std::optional<std::string> run_text_editor(std::string& text, std::string_view suffix);

}  // namespace perigee::platform
