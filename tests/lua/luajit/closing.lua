-- marks: luajit
-- The finalizers that run when the state closes.

case("C data is finalized while the files that were opened after it are still open", function()
  local name = temporary_file()
  values(spawn(([[
    local ffi = require "ffi"
    session = ffi.gc(ffi.new "int[1]", function() log:write "closed" end)
    log = io.open(%q, "w")]]):format(name))).are("", 0)
  equal(io.lines(name)(), "closed")
end)

case("a userdata that a finalizer makes is finalized too, for ten rounds", function()
  values(spawn([[
    local function make(round)
      kept = newproxy(true)
      getmetatable(kept).__gc = function() io.write(round, " ") make(round + 1) end
    end
    make(1)]])).are("1 2 3 4 5 6 7 8 9 10 ", 0)
end)

case("C data that a finalizer makes is not finalized", function()
  values(spawn([[
    local ffi = require "ffi"
    kept = newproxy(true)
    getmetatable(kept).__gc = function()
      io.write "userdata"
      late = ffi.gc(ffi.new "int[1]", function() io.write "cdata" end)
    end]])).are("userdata", 0)
end)
