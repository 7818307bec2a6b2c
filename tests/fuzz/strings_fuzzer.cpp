// Patterns, `format` and `pack`, in both dialects. An input is up to four lines: a letter that names one of the
// checks below, and then its arguments.
#include "tests/fuzz/sandbox.h"

namespace perigee::fuzz {
namespace {

constexpr std::string_view checks = R"lua(
  local function holds(condition, what) if not condition then error("broken: " .. what, 0) end end
  local function value_of(text) return tonumber(text) or text end

  function p(pattern, subject, extra)
    local start = math.tointeger(tonumber(extra) or 1) or 1
    local found, matched = table.pack(subject:find(pattern, start)), table.pack(subject:match(pattern, start))
    holds((found[1] == nil) == (matched[1] == nil), "find and match disagree")
    if found[1] then
      holds(found[1] >= 1 and found[2] >= found[1] - 1 and found[2] <= #subject, "a match lies outside its subject")
      if found.n == 2 then found[3] = subject:sub(found[1], found[2]) end
      for i = 1, matched.n do holds(found[i + 2] == matched[i], "find and match capture different things") end
    end
    local same, count = subject:gsub(pattern, "%0")
    holds(same == subject, "replacing each match by itself changes the subject")
    if pattern:sub(1, 1) ~= "^" then
      for _ in subject:gmatch(pattern) do count = count - 1 end
      holds(count == 0, "gsub and gmatch count differently")
    end
    subject:gsub(pattern, { a = extra, [1] = 2.5 }, start)
    subject:gsub(pattern, function(...) return select(-1, ...) end)
    subject:gsub(pattern, extra)
  end

  function f(format, first, second)
    for _, value in ipairs { first, value_of(first) } do
      local quoted = ("%q"):format(value)
      if _VERSION == "Lua 5.3" and (value == math.huge or value == -math.huge) then
        holds(quoted == (value > 0 and "inf" or "-inf"), "%q does not name infinity as 5.3 does")
      else
        holds(load("return " .. quoted)() == value, "%q does not read back")
      end
    end
    local text = format:format(value_of(first), value_of(second), -1, format)
    holds(format:find("%", 1, true) or text == format, "plain text changes")
  end

  function k(format, first, second)
    local has_size, size = pcall(string.packsize, format)
    pcall(string.unpack, format, first, math.tointeger(tonumber(second) or 1))
    local packed = format:pack(value_of(first), value_of(second), 1, 2, 3, 4)
    holds(not has_size or size == #packed, "pack and packsize disagree")
    local unpacked = table.pack(format:unpack(packed))
    holds(unpacked[unpacked.n] == #packed + 1, "unpack stops elsewhere than pack")
    holds(format:pack(table.unpack(unpacked, 1, unpacked.n - 1)) == packed, "unpack does not undo pack")
  end
)lua";

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static std::array sandboxes = {Sandbox(lua54_dialect, checks), Sandbox(lua53_dialect, checks)};
  std::string_view text = as_text(data, size);
  const std::string_view name = take_line(text);
  if (name != "p" && name != "f" && name != "k") return -1;
  const std::string_view first = take_line(text);
  const std::string_view second = take_line(text);
  for (Sandbox& sandbox : sandboxes) sandbox.call_trusted(name, {first, second, text});
  return 0;
}

}  // namespace perigee::fuzz
