-- Programs that load code, raise errors or ask for debug information.
local common = require "common"
local idiom = common.idiom
local load = loadstring or load

local function module_text(functions)
  local parts = {"local M = {}"}
  for i = 1, functions do
    parts[#parts + 1] = ("function M.f%d(a, b) if a > %d then return {x = a, y = b .. 'z'} end return a * %d + 1 end"):format(i, i, i)
  end
  return table.concat(parts, "\n") .. " return M"
end

idiom("load_and_call_once", function() local text, s = module_text(200), 0
  for r = 1, 200 do for _, f in pairs(load(text)()) do s = s + f(0, "") end end return s end)
idiom("load_binary", function() local bytes, s = string.dump(load(module_text(200))), 0
  for r = 1, 1000 do s = s + load(bytes)().f1(0, "") end return s end)
idiom("load_small_binary", function() local bytes, s = string.dump(load("local a = ... return a * 2 + 1")), 0
  for i = 1, 300000 do s = s + load(bytes)(i) end return s end)
idiom("dump_function", function() local f, s = load(module_text(20)), 0
  for r = 1, 20000 do s = s + (#string.dump(f) > 0 and 1 or 0) end return s end)
idiom("load_messages", function() local s = 0
  for i = 1, 60000 do s = s + load("return {kind = 'move', id = " .. i .. ", to = {x = 1.5, y = -2}, ['k" .. i .. "'] = true}")().id end return s end)
idiom("kept_chunks", function() local t = {}
  for i = 1, 100000 do t[i] = load("return " .. i .. " + (...)"); t[i](1) end return #t end)
idiom("load_statements", function() local parts, s = {"local t, n = {}, 0"}, 0
  for i = 1, 5000 do parts[#parts + 1] = ("t.k%d = n + %d; n = math.max(n, %d)"):format(i, i, i) end
  local text = table.concat(parts, "\n") .. " return n"; for r = 1, 30 do s = s + load(text)() end return s end)
idiom("data_chunk_called_often", function() local rows, s = {}, 0
  for i = 1, 200 do rows[i] = ("{id = %d, name = 'n%d', x = 1.5},"):format(i, i) end
  local make = load("return {" .. table.concat(rows) .. "}"); for r = 1, 5000 do s = s + #make() end return s end)
idiom("syntax_errors", function() local s = 0
  for i = 1, 150000 do if not load("return 1 + + " .. i) then s = s + 1 end end return s end)
idiom("error_tables", function() local s = 0; local function f(i) error({code = i}) end
  for i = 1, 1000000 do s = s + select(2, pcall(f, i)).code end return s end)
idiom("error_through_gsub", function() local s = 0; local function f() error("no") end
  for i = 1, 300000 do if not pcall(string.gsub, "abc", "b", f) then s = s + 1 end end return s end)
idiom("error_through_sort", function() local s = 0; local function f(a, b) return a.x < b.x end
  for i = 1, 200000 do if not pcall(table.sort, {{}, {}}, f) then s = s + 1 end end return s end)
idiom("error_through_wrap", function() local s = 0; local function f(t) return t.a.b end
  for i = 1, 150000 do if not pcall(coroutine.wrap(f), {}) then s = s + 1 end end return s end)
idiom("missing_module", function() local s = 0; package.path, package.cpath = "./?.lua", "./?.so"
  for i = 1, 20000 do if not pcall(require, "no_such_module") then s = s + 1 end end return s end)
idiom("require_loaded", function() local s = 0
  for i = 1, 3000000 do if require("string") then s = s + 1 end end return s end)
idiom("error_in_long_function", function() local s = 0
  local f = load("local t, n = ..., 0 " .. ("n = n + 1 "):rep(1000) .. "return t.a.b")
  for i = 1, 20000 do if not pcall(f, {}) then s = s + 1 end end return s end)
idiom("stack_overflows", function() local s = 0; local function f() return 1 + f() end
  for i = 1, 2 do if not pcall(f) then s = s + 1 end end return s end)
idiom("deep_traceback", function() local function f(n) if n == 0 then return #debug.traceback() end return 0 + f(n - 1) end
  local s = 0; for i = 1, 1000 do s = s + (f(2000) > 0 and 1 or 0) end return s end)
idiom("walk_the_stack", function() local s = 0
  local function f(n) if n > 0 then return 1 + f(n - 1) end
    for level = 1, 30 do s = s + #debug.getinfo(level).what end return 0 end
  for i = 1, 5000 do f(40) end return s end)
idiom("getinfo_in_long_chunk", function() local f = load("return debug.getinfo(1, 'S').linedefined" .. (" "):rep(50000))
  local s = 0; for i = 1, 100000 do s = s + f() + 1 end return s end)
idiom("read_locals", function() local s = 0; local function f(a, b, c) return select(2, debug.getlocal(1, 3)) end
  for i = 1, 2000000 do s = s + f(1, 2, i) end return s end)
idiom("sandbox_env", function() local s = 0
  for i = 1, 60000 do local env = setmetatable({x = i}, {__index = _G}); s = s + load("y = math.floor(x / 2) return y", "=c", "t", env)() end return s end)

common.run(arg[1])
