"""lua --dap: what an editor shows of values."""

from dap import Client
from shell import ALL_VERSIONS, expect, in_versions


def stop_at_end(client, source):
    client.launch(source + "\nprint()", {"line": source.count("\n") + 2})
    client.stop_after("configurationDone")
    return client.children(client.locals())


def test_an_editor_has_the_counts_of_items_and_of_fields(shell):
    with Client(shell) as client:
        found = stop_at_end(client,
                            "local t = setmetatable({ 10, 20, name = 'moon', [0] = 0, [9] = 9, ['a b'] = 1 }, {})\n"
                                    "local holes = { 1, 2, nil, 4 }")
        for name, items, fields in (("t", ["[1]", "[2]"], ["[0]", "[9]", "name", '["a b"]', "(metatable)"]),
                                    ("holes", ["[1]", "[2]"], ["[4]"])):
            table = found[name]
            expect((table["indexedVariables"], table["namedVariables"]), (len(items), len(fields)))
            expect([list(client.children(table, **choice)) for choice in ({"filter": "indexed"}, {"filter": "named"},
                                                                          {})],
                   [items, fields, items + fields])
        expect([client.value(each["evaluateName"]) for each in client.children(found["t"]).values() if "evaluateName" in each],
               ["10", "20", "0", "9", '"moon"', "1"])


def test_a_request_without_a_count_gets_all_children_and_all_frames(shell):
    with Client(shell) as client:
        client.launch("local t = { name = 'moon' }\nfor i = 1, 10500 do t[i] = i end\n"
                      "local function f(n)\n  if n > 0 then f(n - 1) return end\n  print(t)\nend\nf(1200)", {"line": 5})
        client.stop_after("configurationDone")
        names = list(client.children(client.ask("evaluate", expression="t")))
        expect((len(names), names[-1], len(client.frames())), (10501, "name", 1202))


def test_an_editor_sees_contents_and_all_results(shell):
    with Client(shell) as client:
        found = stop_at_end(client, "local small, text = { 1, moon = { 2 } }, 'say \"\\0011\"\\n\\255é'\n"
                                    "local point = setmetatable({}, { __tostring = function() return '(1, 2)' end })\n"
                                    "local broken = setmetatable({ 7 }, { __tostring = error, __name = 'Odd' })")
        expect([each["value"] for each in found.values()],
               ["{ 1, moon = {...} }", r'"say \"\0011\"\n\255é"', "(1, 2)", "Odd { 7 }"])
        expect(client.value(found["text"]["value"] + " == text"), "true")
        expect(client.value("small", context="repl"), "{ 1, moon = { 2 } }")
        expect(client.value("('x'):rep(20000)", context="clipboard"), '"' + "x" * 20000 + '"')
        several = client.ask("evaluate", expression="false, 'boom', small")
        expect(several["result"], 'false, "boom", { 1, moon = {...} }')
        expect(list(client.children(client.children(several)["[3]"])), ["[1]", "moon"])
        assert "not an expression" in client.refusal("evaluate", expression="x = 2", context="hover")
        expect((client.value("x"), client.value("x = 1"), client.value("x")), ("nil", "", "1"))
        expect(client.refusal("evaluate", expression="error(point)"), "(1, 2)")


def test_an_editor_assigns_to_the_field_that_it_has_chosen(shell):
    with Client(shell) as client:
        table = stop_at_end(client, "local long = ('k'):rep(300)\nlocal t = { 1, [long .. 'a'] = 1, [long .. 'b'] = 1, [-1] = 1 }")["t"]
        for number, name in enumerate(client.children(table), 5):
            changed = client.ask("setVariable", variablesReference=table["variablesReference"], name=name,
                                 value=str(number))
            expect(changed["value"], str(number))
        expect(client.value("t[1], t[-1], t[long .. 'a'], t[long .. 'b']"), "5, 6, 7, 8")


@in_versions(*ALL_VERSIONS[1:])
def test_an_editor_sees_constants_and_cannot_change_them(shell):
    with Client(shell) as client:
        expect(stop_at_end(client, "local N <const> = 3")["N"]["value"], "3")
        assert "cannot be changed" in client.refusal("setVariable",
                                                     variablesReference=client.locals()["variablesReference"],
                                                     name="N", value="4")


def test_an_editor_completes_names(shell):
    with Client(shell) as client:
        stop_at_end(client, "local settings = { depth = 1, debt = 2 }")
        text = "'😀' .. settings.dep + 1"
        found = client.ask("completions", frameId=1, text=text, column=len(text) - 2)["targets"]
        expect(found, [{"label": "depth", "length": 3}])


def test_bytes_that_are_no_text_still_give_json(shell):
    with Client(shell) as client:
        client.launch(r"io.write('a\237\160\128b\192\128\226\130'):flush() error('c\255\240\159', 0)")
        client.ask("setExceptionBreakpoints", filters=["uncaught"])
        client.ask("configurationDone")
        expect(client.event("stopped")["text"].replace("\ufffd", ""), "c")
        client.send("evaluate", expression="os.exit(0)")
        client.event("terminated")
        assert client.output.replace("\ufffd", "") == "ab" and client.output.endswith("\ufffd"), client.output
