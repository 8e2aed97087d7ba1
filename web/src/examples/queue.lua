-- A queue with two ends.
local Queue = {}
Queue.__index = Queue

function Queue.new()
  return setmetatable({ first = 1, last = 0 }, Queue)
end

function Queue:push(value)
  self.last = self.last + 1
  self[self.last] = value
end

function Queue:pop()
  if self.first > self.last then
    return nil, "the queue is empty"
  end
  local value = self[self.first]
  self[self.first], self.first = nil, self.first + 1
  return value
end

local squares = Queue.new()
for n = 1, 10 do
  squares:push(n ^ 2 // 1)
end
print("first: " .. squares:pop())
