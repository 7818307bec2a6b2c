// Indents Lua as it is typed. White space inside a string is never touched.
#pragma once

#include "cmd/shell/editor/buffer.h"
#include "cmd/shell/editor/syntax.h"

namespace perigee::shell::editor {

// `syntax` is that of the buffer, and need not be up to date.

// Breaks the line at the cursor. False if that is in a string, and so the new line has no indentation.
bool break_line(Buffer& buffer, Syntax& syntax);

// For after a typed character: outdents a line that now starts with `end` or the like, and undoes that for `endless`.
void adjust_indentation(Buffer& buffer, Syntax& syntax);

// Where Backspace erases to: the previous glyph, or the previous level of indentation.
std::size_t backspace_target(const Buffer& buffer);

}  // namespace perigee::shell::editor
