-- Turns a listing of an 8-bit processor's machine code into a list of bytes, for code that starts at `origin`.
-- A listing has bytes in hexadecimal, comments after `;`, labels as `name:`, and references to labels:
-- `<name` is an address with its low byte first, `>name` with its high byte first, and `+name` a one-byte offset.
return function(origin, listing)
  local bytes, labels, references = {}, {}, {}
  for word in listing:gsub(";[^\n]*", ""):gmatch("%S+") do
    local form, label = word:match("^([<>+])(.+)")
    if form then
      references[#references + 1] = { form = form, label = label, at = #bytes + 1 }
      for _ = 1, form == "+" and 1 or 2 do bytes[#bytes + 1] = 0 end
    elseif word:sub(-1) == ":" then
      labels[word:sub(1, -2)] = origin + #bytes
    else
      bytes[#bytes + 1] = assert(tonumber(word, 16), word)
    end
  end
  for _, reference in ipairs(references) do
    local at, address = reference.at, assert(labels[reference.label], reference.label)
    local high, low = math.floor(address / 256), address % 256
    if reference.form == "+" then
      bytes[at] = (address - (origin + at)) % 256
    elseif reference.form == "<" then
      bytes[at], bytes[at + 1] = low, high
    else
      bytes[at], bytes[at + 1] = high, low
    end
  end
  return bytes
end
