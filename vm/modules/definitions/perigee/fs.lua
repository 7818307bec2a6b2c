---@meta perigee.fs

---@alias perigee.fs.Type "file"|"folder"|"link"|"pipe"|"socket"|"device"

---@class perigee.fs.Status
---@field type perigee.fs.Type
---@field size integer In bytes
---@field mode string Octal digits, such as "644"
---@field modified number Seconds since 1970
---@field accessed number Seconds since 1970
---@field user integer
---@field group integer

---@class perigee.fs.WalkOptions
---@field follow_links? boolean
---@field skip? fun(path: string, type: perigee.fs.Type): any True leaves out the path and all below it
---@field on_error? fun(message: string, code: integer) Hears of a folder that cannot be read, and the walk goes on

---@class perigee.fs.Temporary
---@field path string
local temporary = {}

---Files, folders and paths. Names are bytes.
---@class perigee.fs
local fs = {}

---Returns the path from the root, normalized. It follows no link.
---@param path string
---@return string? path
---@return string? message
---@return integer? code
function fs.absolute(path) end

---Copies a file, or a folder with all below it, to that very path.
---@param from string
---@param to string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.copy(from, to) end

---Tells whether the path leads to anything.
---@param path string
---@return boolean exists
function fs.exists(path) end

---Returns the sorted paths that match a pattern with *, ?, [...] and **.
---@param pattern string
---@param folder? string
---@return string[]? paths
---@return string? message
---@return integer? code
function fs.glob(pattern, folder) end

---Tells whether the path leads to a regular file.
---@param path string
---@return boolean is_file
function fs.is_file(path) end

---Tells whether the path leads to a folder.
---@param path string
---@return boolean is_folder
function fs.is_folder(path) end

---Tells whether the path is a symbolic link.
---@param path string
---@return boolean is_link
function fs.is_link(path) end

---Joins paths with slashes. An absolute one replaces those before it.
---@param path string
---@param ... string
---@return string path
function fs.join(path, ...) end

---Like status, but describes a link itself.
---@param path string
---@return perigee.fs.Status? status
---@return string? message
---@return integer? code
function fs.link_status(path) end

---Returns the sorted names in a folder.
---@param folder string
---@return string[]? names
---@return string? message
---@return integer? code
function fs.list(folder) end

---Makes a folder and those above it, unless they exist.
---@param path string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.make_folder(path) end

---Makes a symbolic link at the path.
---@param target string
---@param path string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.make_link(target, path) end

---Renames a file or a folder, also to another file system.
---@param from string
---@param to string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.move(from, to) end

---Removes ".", ".." and extra slashes, without asking the file system.
---@param path string
---@return string path
function fs.normalize(path) end

---Returns all the bytes of a file.
---@param path string
---@return string? text
---@return string? message
---@return integer? code
function fs.read(path) end

---Returns the target of a symbolic link.
---@param path string
---@return string? target
---@return string? message
---@return integer? code
function fs.read_link(path) end

---Returns the absolute path of an existing file, with all links followed.
---@param path string
---@return string? path
---@return string? message
---@return integer? code
function fs.real_path(path) end

---Returns the path as seen from a folder, or from the working folder.
---@param path string
---@param base? string
---@return string? path
---@return string? message
---@return integer? code
function fs.relative(path, base) end

---Removes a file, a link or an empty folder.
---@param path string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.remove(path) end

---Removes whatever is at the path, and all below it. It follows no link.
---@param path string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.remove_tree(path) end

---Returns the folder of the running script's real file.
---@return string? folder
---@return string? message
---@return integer? code
function fs.script_folder() end

---Sets the permissions, from octal digits such as "755".
---@param path string
---@param mode string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.set_mode(path, mode) end

---Sets the time of the last change, in seconds since 1970.
---@param path string
---@param time number
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.set_modified(path, time) end

---Changes the working folder.
---@param path string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.set_working_folder(path) end

---Returns the path's folder and its last name.
---@param path string
---@return string folder
---@return string name
function fs.split(path) end

---Returns the path without its extension, and the extension, such as ".lua".
---@param path string
---@return string stem
---@return string extension
function fs.split_extension(path) end

---Returns a table with type, size, mode, modified, accessed, user and group.
---@param path string
---@return perigee.fs.Status? status
---@return string? message
---@return integer? code
function fs.status(path) end

---Makes a folder, at the handle's path, that lasts until close or the end.
---@param prefix? string
---@return perigee.fs.Temporary? temporary
---@return string? message
---@return integer? code
function fs.temporary_folder(prefix) end

---Iterates over the paths below a folder, and their types.
---@param folder string
---@param options? perigee.fs.WalkOptions
---@return fun(): string, perigee.fs.Type
function fs.walk(folder, options) end

---Returns the working folder.
---@return string? folder
---@return string? message
---@return integer? code
function fs.working_folder() end

---Makes a file, or replaces it atomically and keeps its mode.
---@param path string
---@param text string
---@return true? succeeded
---@return string? message
---@return integer? code
function fs.write(path, text) end

---Removes the temporary folder and all below it.
---@return true? succeeded
---@return string? message
---@return integer? code
function temporary:close() end

return fs
