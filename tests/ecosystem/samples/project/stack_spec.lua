describe("a stack", function()
  local stack = require "stack"

  it("keeps what is pushed", function()
    local items, push = {}, spy.new(stack.push)
    push(items, 1)
    assert.are.same({ 1 }, items)
    assert.spy(push).was.called(1)
  end)

  it("is reported when it is not as expected", function() assert.are.same({ 1 }, { 2 }) end)
end)
