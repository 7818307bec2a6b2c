---@meta perigee.process

---@class perigee.process.Command
---@field [integer] string|number The program and its arguments
---@field cwd? string
---@field env? table<string, string|number|false> Changes to this process's variables; false removes one
---@field clear_env? boolean The child has only the variables of `env`
---@field timeout? number In seconds
---@field stdin? string|boolean|file*|perigee.process.Pipe
---@field stdout? boolean|file*
---@field stderr? boolean|file*|"stdout"
---@field detach? boolean For `start`: the child may outlive the program

---@class perigee.process.Ending
---@field code integer 128 more than the signal if one ended the child, and 124 after its timeout
---@field signal? integer
---@field timed_out? true

---@class perigee.process.Result: perigee.process.Ending
---@field stdout string
---@field stderr string

---@class perigee.process.Child
---@field id integer
---@field stdin perigee.process.Pipe Nil unless it is a pipe
---@field stdout perigee.process.Pipe Nil unless it is a pipe
---@field stderr perigee.process.Pipe Nil unless it is a pipe
local child = {}

---@class perigee.process.Pipe
local pipe = {}

---Programs, run without a shell, and this process.
---@class perigee.process
local process = {}

---Returns a new table of this process's variables.
---@return table<string, string> variables
function process.environment() end

---Returns the path of the program that run would start.
---@param name string
---@return string? path
---@return string? message
---@return integer? code
function process.find(name) end

---Returns this process's id.
---@return integer id
function process.id() end

---Tells whether a file, such as io.stdout, is a terminal.
---@param file file*
---@return boolean is_terminal
function process.is_terminal(file) end

---Runs a program without a shell, and returns a table with code, stdout and stderr.
---@param command perigee.process.Command
---@return perigee.process.Result? result
---@return string? message
---@return integer? code
function process.run(command) end

---Sets a variable of this process and its later children. Nil removes it.
---@param name string
---@param value string|nil
---@return true? succeeded
---@return string? message
---@return integer? code
function process.set_env(name, value) end

---Starts a program, and returns a child with id, stdin, stdout and stderr.
---@param command perigee.process.Command
---@return perigee.process.Child? child
---@return string? message
---@return integer? code
function process.start(command) end

---Stops the child and its descendants if it still runs, and closes its pipes.
---@return true succeeded
function child:close() end

---Tells whether the child has not ended yet.
---@return boolean is_running
function child:is_running() end

---Sends the child a signal, by default "TERM".
---@param signal? string|integer
---@return true? succeeded
---@return string? message
---@return integer? code
function child:kill(signal) end

---Closes the child's input, waits for its end, and returns a table with its code.
---@param seconds? number
---@return perigee.process.Ending? ending
---@return string? message
---@return integer? code
function child:wait(seconds) end

---Closes the pipe.
---@return true succeeded
function pipe:close() end

---Returns the pipe, which has no buffer to write out.
---@return perigee.process.Pipe pipe
function pipe:flush() end

---Iterates by calling read with these formats.
---@param ... "l"|"L"|"a"|integer
---@return fun(): string, ...
function pipe:lines(...) end

---Reads a line ("l", "L"), the rest ("a") or a count of bytes.
---@param ... "l"|"L"|"a"|integer
---@return string? text
---@return any ...
function pipe:read(...) end

---Writes strings and numbers to the child at once, and returns the pipe.
---@param ... string|number
---@return perigee.process.Pipe? pipe
---@return string? message
---@return integer? code
function pipe:write(...) end

return process
