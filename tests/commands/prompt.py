"""Gives commands to lua --debug through a pipe."""

from shell import expect

SCRIPT = """\
local scale = 2
local function add(a, b)
  local sum = a + b * scale
  return sum
end
local total = 0
for i = 1, 100000 do
  total = add(total, i)
end
print(total)
"""


def answers(shell, source, *commands, code=0):
    """What each command prints."""
    shell.write("a.lua", source)
    outcome = shell.run("$lua --debug a.lua", "\n".join(commands) + "\n")
    expect(outcome.code, code, outcome)
    return [part.partition("\n")[2] for part in outcome.out.split("(debug) ")[1 : len(commands) + 1]]


def places(texts):
    return [text.partition("\n")[0] for text in texts]
