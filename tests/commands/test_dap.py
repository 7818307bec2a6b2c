"""lua --dap: stopping and stepping."""

from dap import Client
from shell import ALL_VERSIONS, expect, in_versions


@in_versions(*ALL_VERSIONS)
def test_an_editor_steps_inspects_and_assigns(shell):
    source = ("local list = { name = arg[1] }\nfor i = 1, 500 do list[i] = i * i end\nlocal function f(n)\n"
              "  n = n + 1\n  return n\nend\nlocal result = f(1)\nprint(result, list.name)\nos.exit(3)")
    with Client(shell) as client:
        client.launch(source, {"line": 7}, args=["moon"], stopOnEntry=True)
        expect([client.stop_after(each) for each in ("configurationDone", "continue", "stepIn", "next")],
               [("entry", 1), ("breakpoint", 7), ("step", 4), ("step", 5)])
        inner, outer = (client.ask("scopes", frameId=number)["scopes"][0] for number in (1, 2))
        client.ask("setVariable", variablesReference=inner["variablesReference"], name="n", value="n * 21")
        table = client.children(outer)["list"]
        expect(table["indexedVariables"], 500)
        page = client.children(table, filter="indexed", start=100, count=2)
        expect([each["value"] for each in page.values()], ["10201", "10404"])
        expect(client.children(table, filter="named")["name"]["value"], '"moon"')
        expect(client.ask("evaluate", expression="#list + 1", frameId=2)["result"], "501")
        expect(client.stop_after("stepOut"), ("step", 8))
        client.ask("continue")
        expect((client.event("exited")["exitCode"], client.output), (3, "42\tmoon\n"))
        client.ask("disconnect")
        expect(client.process.wait(), 0)


def test_an_editor_sets_conditions_and_log_messages_in_a_file_to_come(shell):
    shell.write("m.lua", "for i = 1, 3 do\n  x = i\n  y = i\nend")
    with Client(shell) as client:
        client.launch("require 'm'")
        waiting = client.break_at("m.lua", {"line": 2, "logMessage": "i is {i}"}, {"line": 3, "condition": "i == 2"})
        expect([each["verified"] for each in waiting], [True, True])
        client.ask("configurationDone")
        client.event("stopped")
        expect(client.output, "i is 1\ni is 2\n")


def test_an_editor_pauses_and_breaks_a_running_loop(shell):
    with Client(shell) as client:
        client.launch("local function f(n)\n  return n + 1\nend\nlocal n = 0\n"
                      "while true do n = f(n) if n == 1e7 then print 'hot' end end")
        client.ask("configurationDone")
        client.await_output("hot")
        client.break_at("a.lua", {"line": 2})
        expect(client.event("stopped")["reason"], "breakpoint")
        client.break_at("a.lua")
        client.ask("continue")
        expect(client.stop_after("pause")[0], "pause")


def test_an_editor_chooses_the_errors_that_stop(shell):
    for filters, line in ((["uncaught"], 2), (["all"], 1)):
        with Client(shell) as client:
            client.launch("pcall(function() error 'one' end)\nerror 'two'")
            client.ask("setExceptionBreakpoints", filters=filters)
            expect(client.stop_after("configurationDone"), ("exception", line))


def test_no_output_corrupts_the_protocol(shell):
    with Client(shell) as client:
        client.launch(r"io.write('Content-Length: 5\r\n\r\n\255', ('é'):rep(200000)):flush() os.execute 'echo child'"
                      " print(io.read())")
        client.ask("configurationDone")
        client.event("terminated")
        assert client.output == "Content-Length: 5\r\n\r\n\ufffd" + "é" * 200_000 + "child\nnil\n", client.output[-50:]


def test_a_bad_message_gets_an_error(shell):
    with Client(shell) as client:
        assert "cannot open" in client.attempt("launch", program="missing.lua")["message"]
        client.launch("local x = 1", stopOnEntry=True)
        client.stop_after("configurationDone")
        for data in (b"", b"{", b"[]", b"\xff", b'{"command": 5}', b"[" * 100_000 + b"]" * 100_000, b" " * (17 << 20)):
            client.write(data)
            assert not client.response()["success"], data[:20]
        client.write(b"", b"Content-Length: many")
        assert not client.response()["success"]
        for command, arguments in (("jump", {}), ("variables", {"variablesReference": 99}), ("scopes", {"frameId": -1}),
                                   ("evaluate", {"expression": 5}), ("evaluate", {"expression": "nil + 1"}),
                                   ("setBreakpoints", {"source": 1}), ("setVariable", {}), ("source", {}), ("launch", {}),
                                   ("scopes", {"frameId": 2**40}), ("exceptionInfo", {}), ("completions", {}),
                                   ("setExceptionBreakpoints", {"filters": ["some"]})):
            assert not client.attempt(command, **arguments)["success"], command
        expect(client.ask("evaluate", expression="1 + 1")["result"], "2")


def test_a_breakpoint_is_verified_when_it_is_set(shell):
    shell.write("m.lua", "\n-- nothing\nreturn 1\n")
    shell.write("bad.lua", "x = = 1")
    with Client(shell) as client:
        own = client.launch("local function f()\n  return 1\nend\nio.open('new.lua', 'w'):write '\\nx = 1':close()\nrequire 'new'",
                            {"line": 1, "condition": "i = 3"}, {"line": 1, "hitCondition": "often"})
        found = own + client.break_at("m.lua", {"line": 1}, {"line": 9}) + client.break_at("bad.lua", {"line": 1})
        expect([(each["verified"], each["line"]) for each in found],
               [(False, 1), (False, 1), (True, 3), (False, 9), (False, 1)])
        for each, word in zip(found, ("not an expression", "hit count", "", "no code", "unexpected symbol")):
            assert word in each.get("message", ""), each
        named = client.ask("setFunctionBreakpoints", breakpoints=[{"name": "f"}, {"name": "g"}])["breakpoints"]
        expect([each["verified"] for each in named], [True, False])
        (late,) = client.break_at("new.lua", {"line": 1})
        client.ask("configurationDone")
        expect((late["verified"], client.event("breakpoint")["breakpoint"]),
               (False, {"id": late["id"], "verified": True, "line": 2}))
        expect(client.event("stopped")["hitBreakpointIds"], [late["id"]])


def test_an_editor_counts_hits_and_logs_each_iteration_of_a_line(shell):
    with Client(shell) as client:
        client.launch("for i = 1, 3 do x = i end\nfor i = 1, 9 do\n  x = i\nend",
                      {"line": 1, "logMessage": "{i} { {i} }"},
                      {"line": 3, "hitCondition": "% 4"})
        client.stop_after("configurationDone")
        expect((client.output, client.value("i")), ("1 { 1 }\n2 { 2 }\n3 { 3 }\n", "4"))
        client.stop_after("continue")
        expect(client.value("i"), "8")


def test_responses_and_events_have_a_body_only_where_the_protocol_has_one(shell):
    with Client(shell) as client:
        client.launch("local function f() end\nf()\nf()\nf()", stopOnEntry=True)
        for command in ("configurationDone", "next", "stepIn", "stepOut"):
            assert "body" not in client.attempt(command, threadId=1), command
            client.event("stopped")
        expect(client.ask("continue", threadId=1), {"allThreadsContinued": True})
        expect((client.event("terminated"), client.ask("disconnect")), (None, None))


def test_an_editor_gets_the_text_and_the_line_of_an_error(shell):
    for raised, text in (("'disk full', 0", "disk full"), ("{ code = 5 }", "{ code = 5 }"),
                         ("setmetatable({}, { __tostring = function() return 'over quota' end })", "over quota")):
        with Client(shell) as client:
            client.launch(f"local function f()\n  error({raised})\nend\nf()")
            assert client.capabilities["supportsExceptionInfoRequest"]
            client.ask("configurationDone")
            expect(client.event("stopped")["text"], text)
            details = client.ask("exceptionInfo", threadId=1)
            expect((details["description"], details["breakMode"]), (text, "unhandled"))
            expect([(each["name"], each["line"]) for each in client.frames()], [("f", 2), ("main chunk", 4)])
            assert text in client.children(client.locals())["(error)"]["value"]


def test_an_editor_steps_in_text_that_has_no_file(shell):
    text = "local n = 1\nn = n + 1\nreturn n"
    with Client(shell) as client:
        client.launch(f"local f = load({text!r}, '=made')\nprint(f())", {"line": 2})
        client.stop_after("configurationDone")
        expect(client.stop_after("stepIn"), ("step", 1))
        source = client.frames()[0]["source"]
        expect((source["name"], client.ask("source", source=source)["content"]), ("made", text))
        assert client.ask("setBreakpoints", source=source, breakpoints=[{"line": 3}])["breakpoints"][0]["verified"]
        expect((client.stop_after("continue"), client.value("n")), (("breakpoint", 3), "2"))


def test_an_editor_skips_files_and_sees_the_results_of_a_call(shell):
    shell.write("lib.lua", "return function(f)\n  local a, b = f()\n  return a\nend")
    with Client(shell) as client:
        client.launch("local call = require 'lib'\nlocal function f()\n  return 1, 'two'\nend\ncall(f)\nprint()",
                      {"line": 5}, skipFiles=["**/lib.lua"])
        client.stop_after("configurationDone")
        expect((client.stop_after("stepIn"), client.stop_after("stepOut")), (("step", 3), ("step", 6)))
        found = client.children(client.locals())
        expect([found[f"(return value {number})"]["value"] for number in (1, 2)], ["1", '"two"'])


def test_an_editor_stops_when_data_changes(shell):
    source = ("local t = { n = 0 }\nlocal function f(x)\n  x = x + 1\n  t.n = x\n  return x\nend\n"
              "for i = 1, 3 do\n  f(i)\nend")
    with Client(shell) as client:
        client.launch(source, {"line": 3})
        client.stop_after("configurationDone")
        client.break_at("a.lua")
        table = client.ask("evaluate", expression="t")
        local, field = (client.ask("dataBreakpointInfo", variablesReference=parent["variablesReference"],
                                   name=name)["dataId"]
                        for parent, name in ((client.locals(), "x"), (table, "n")))
        expect(client.ask("dataBreakpointInfo", name="1 +")["dataId"], None)
        placed = client.ask("setDataBreakpoints",
                            breakpoints=[{"dataId": local}, {"dataId": field, "condition": "t.n == 4"},
                                                               {"dataId": "99"}])["breakpoints"]
        expect([each["verified"] for each in placed], [True, True, False])
        expect(client.stop_after("continue"), ("data breakpoint", 4))
        client.ask("continue")
        expect(client.event("breakpoint"),
               {"reason": "removed", "breakpoint": {"id": placed[0]["id"], "verified": False}})
        expect(client.event("stopped")["text"], "n has changed from 3 to 4 at a.lua:4")
