-- Fields and methods of objects with more layouts and classes than a cache holds, of dictionaries and of proxies.
local random = require "generators.random"

local pick, weighted = random.pick, random.weighted

local loops = weighted {
  4, { "for i = 1, SIZE do local o, p = objects[i], objects[SIZE + 1 - i]", "end" },
  1, { "for i, o in ipairs(objects) do local p = objects[1]", "end" },
  1, { "for i = SIZE, 1, -1 do local o, p = objects[i], objects[i * round % SIZE + 1]", "end" },
}

local statements = weighted {
  4, "ADD ANY.<x y>", 3, "ADD (ANY.<z kind level absent k3> or 1)", 4, "ANY.<x y> = VALUE",
  1, "ANY.<z kind k2> = VALUE", 2, "local v = o.<x y> ANY.<x y> = VALUE ADD v - o.<x y>", 4, "ADD ANY:get(i)",
  1, "ANY:set(VALUE)", 3, "ADD (ANY[NAME] or 2)", 2, "ANY[NAME] = VALUE",
  2, "local v = o.x ANY[NAME] = VALUE ADD v - o.x",
  1, "local k = NAME local v = o[k] p.y = VALUE ADD (v or 0) - (o[k] or 0)", 1, "ADD (ANY['k' .. i % 12] or 3)",
  1, "if (i + round) % 3 == 0 then o.z = nil else o.z = i end", 1, "o.x, p.y = p.y, o.x",
  1, "rawset(ANY, <'x' 'z' NAME>, VALUE)", 1, "ADD (rawget(ANY, <'z' NAME>) or 4)",
  2, "if o <== ~=> p then s = s + i end", 1, "if rawequal(o, <p objects[3]>) then s = s + i end",
  1, "ADD (proxy<.x .z [NAME] [i]> or 5)", 1, "proxy<.x .y [NAME]> = VALUE",
  1, "o.link = { x = i } ADD (p.link or p).x", 1, "if getmetatable(o) == classes[2] then s = s + i end",
  1, "local new = setmetatable({ x = i, y = o.y }, getmetatable(p)) ADD new:get(1) if i == round then objects[i] = new end",
  1, "classes[1].kind = VALUE ADD (o.kind or 0)",
}

local changes = weighted {
  3, "ONE.<x y z> = <nil 0.5 '8' false>", 1, "ONE.get = function(_, n) return -n end",
  2, "CLASS.get = function(self) return self.y end", 1, "CLASS.<get kind> = nil", 2, "CLASS.<z absent level x> = 77",
  2, "CLASS.__index = <nil Base {z=3,get=Base.get}>", 2, "CLASS.__index = function(_, k) return Base[k] or #k end",
  1, "setmetatable(Base, { __index = function(_, k) return #k end })",
  3, "CLASS.__newindex = function(t, k, v) rawset(t, k, v and 9) end ONE.<x y z> = nil",
  1, "CLASS.__newindex = backing ONE.y = nil", 2, "setmetatable(ONE, <nil CLASS {}>)",
  2, "samples.pad(<ONE CLASS>, <3 70 260>)", 1, "objects[<1 5>] = <proxy backing 'text' CLASS>",
  1, "CLASS.__eq = function(x, y) return <x.y 1 nil> end",
  2, "names[<1 2 3>] = <'absent' 'k1' 'level' 1 2.5 ('long'):rep(11)>", 1, "rawset(proxy, '<x y z>', 6)",
  1, "getmetatable(proxy).<__index __newindex> = <nil backing>", 1, "collectgarbage()",
}

return function()
  local size, classes = pick { 12, 24, 40 }, pick { 1, 2, 6, 6, 9 }
  local setup = {
    "local Base = { level = 2 } Base.__index = Base",
    "function Base:get(n) return self.<x y> <+ - *> n end",
    "function Base:set(v) self.<x y z> = v end",
    "local classes = {}",
  }
  for index = 1, classes do
    local fields = pick {
      "get = Base.get, set = Base.set", "kind = %d, get = Base.get", "get = Base.get, k%d = 1", "kind = %d",
    }
    if index == 2 then fields = "get = function(self, n) return self.y - n end" end
    setup[#setup + 1] = ("do local class = setmetatable({ %s }, Base) class.__index = class classes[%d] = class end"):format(
      fields:format(index), index)
  end
  if random.chance(25) then setup[#setup + 1] = "CLASS.__eq = function(x, y) return x.x == y.<x y> end" end
  setup[#setup + 1] = "local objects = samples.objects(SIZE, <1 3 5 6 8 12>, <0 0 0 1 2>, classes)"
  setup[#setup + 1] = "local names, backing = { 'x', 'y', '<x z>', '<y k4 kind>' }, { x = 1, y = 2 }"
  setup[#setup + 1] = "local proxy = setmetatable({}, { __index = function(_, k) return backing[k] end, "
    .. "__newindex = function(_, k, v) backing[k] = v end })"
  return {
    setup = setup, state = "objects, names, proxy, backing", loops = loops, turns = size, statements = statements,
    changes = changes,
    words = {
      SIZE = size, ANY = { "o", "o", "p" }, ONE = { "objects[<1 2 7 SIZE>]" },
      NAME = { "names[i % 4 + 1]", "names[(i + round & 3) + 1]" },
      CLASS = { "classes[1]", "classes[" .. classes .. "]", "classes[" .. (classes + 1) // 2 .. "]" },
      VALUE = { "i", "i + round", "(o.y + i) % 1000" }, ADD = { "s = s * 3 +", "s = s + i *", "f = f +" },
    },
  }
end
