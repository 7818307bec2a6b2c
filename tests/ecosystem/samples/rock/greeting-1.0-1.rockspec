package = "greeting"
version = "1.0-1"
source = { url = "." }
dependencies = { "lua >= 5.1" }
build = { type = "builtin", modules = { greeting = "greeting.c" } }
