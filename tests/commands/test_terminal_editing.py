"""The keys of the REPL on a terminal."""

import os
import signal

from shell import expect
from terminal import (BACKSPACE, CONTROL_C, CONTROL_D, CONTROL_R, EDITING, ENTER, LEFT, NOT_EDITING, TAB, UP, Repl,
                      Terminal, pasted)  # fmt: skip


def test_a_line_can_be_edited(shell):
    with Repl(shell) as repl:
        expect(repl.enter("1 + 39" + BACKSPACE + LEFT + "2"), "24\n")
        expect(repl.enter("2 * 3\x01" + "1\x05" + "0"), "360\n")
        expect(repl.enter("junk\x15" + "5 + junk\x17" + "15" + LEFT + LEFT + "\x1b[3~"), "10\n")


def test_editing_counts_characters_and_leaves_the_locale_alone(shell):
    with Repl(shell) as repl:
        expect(repl.enter("'é日本😀" + BACKSPACE + LEFT + LEFT + "ß\x05'"), '"éß日本"\n')
        expect(repl.enter("os.setlocale(nil, 'ctype'), ('é'):upper()"), '"C"\t"é"\n')


def test_reverse_search_finds_an_earlier_input(shell):
    with Repl(shell) as repl:
        for line in ("'needle' .. 1", "'hay'", "'more hay'"):
            repl.enter(line)
        expect(repl.enter(CONTROL_R + "eedl"), '"needle1"\n')
        expect(repl.press(CONTROL_R + "hay" + CONTROL_C), "")
        expect(repl.enter("1"), "1\n")


def test_an_input_of_several_lines_is_recalled_as_one(shell):
    with Repl(shell) as repl:
        expect((repl.enter("for i = 1, 2 do\rprint(i)\rend"), repl.prompt), ("1\n2\n", "> "))
        expect(repl.enter(UP), "1\n2\n")
        expect(repl.enter(UP + LEFT * 5 + "0" + BACKSPACE + " * 10"), "10\n20\n")


def test_an_expression_may_span_lines(shell):
    with Repl(shell) as repl:
        expect([repl.enter(lines) for lines in ("{1,\r2}", "1 +\r2", "=4")], ["{ 1, 2 }\n", "3\n", "4\n"])


def test_a_pasted_block_waits_for_enter_and_keeps_its_tabs(shell):
    with Repl(shell) as repl:
        block = "local s = 'a\tb'\nlocal pri\t= s\n\t:upper()\nprint(pri)\n"
        expect(repl.enter(pasted(block)), "A\tB\n")
        expect(repl.enter(UP), "A\tB\n")
        expect(repl.enter(pasted("x = 2\nx + 1\nif x then\nx = 7\nend\nx")), "3\n7\n")
        expect(repl.enter("\x1b[200~#[[a\r\nb]]\x1b[201~"), "3\n")
        expect(repl.enter(pasted("n = 0\n" + "n = n + 1\n" * 300 + "n")), "300\n")


def test_a_pasted_block_with_a_mistake_does_not_run(shell):
    with Repl(shell) as repl:
        assert repl.enter(pasted("ran = true\nx = = 1\nran = 2")).startswith("stdin:2: unexpected symbol near '='\n")
        expect(repl.enter("ran"), "nil\n")
        assert "stop" in repl.enter(pasted("1\nerror('stop')\nran = true"))
        expect(repl.enter("ran"), "nil\n")


def test_lines_typed_ahead_are_not_lost(shell):
    with Repl(shell) as repl:
        expect(repl.press("function f()\r\treturn 41\rend\rf() + 1\r"), "")
        expect(repl.press(""), "42\n")
        assert repl.press("io.read()\rfor the code\r").endswith('"for the code"\n')


def test_tab_completes_keywords_variables_fields_and_methods(shell):
    with Repl(shell) as repl:
        repl.enter("local quantity = 3; warehouse = {shelves = {{label = 'top'}}, ['no name'] = 1}")
        repl.enter("local box = setmetatable({opened = 1}, {__index = {open = function() return 'lid' end}})")
        expect(repl.enter("retu" + TAB + " quan" + TAB), "3\n")
        expect(repl.enter("wareh" + TAB + "." + TAB + "[1].l" + TAB), '"top"\n')
        expect(repl.enter("box:o" + TAB + "()"), '"lid"\n')
        expect(repl.enter("warehouse['shelves'][1].label:up" + TAB + "()..quan" + TAB), '"TOP3"\n')
        expect(repl.enter("('a'):reve" + TAB + "(), io.stdout:setv" + TAB + "('line')"), '"a"\ttrue\n')
        expect(repl.enter("for _, element in ipairs{8} do\rprint(elem" + TAB + ") end"), "8\n")


def test_tab_is_a_tab_where_no_name_can_be(shell):
    with Repl(shell) as repl:
        expect(repl.enter("1 -- prin" + TAB + "!"), "1\n")
        assert "-- prin    !" in repl.echo, repl.echo
        expect(repl.enter(TAB + "'prin" + TAB + "'"), '"prin\\t"\n')


def test_tab_runs_no_code(shell):
    with Repl(shell) as repl:
        repl.enter("calls = 0; function count() calls = calls + 1; return string end")
        repl.enter("trap = setmetatable({}, {__index = count, __pairs = count, __tostring = count, __call = count})")
        repl.enter("loop = {}; setmetatable(loop, {__index = loop})")
        for start in ("trap.", "trap.x.", "trap:", "trap[1].", "count().", "trap().re", "loop.x."):
            expect(repl.press(start + TAB + TAB + "\x15calls" + ENTER), "0\n", start)


def test_control_c_drops_the_input(shell):
    with Repl(shell) as repl:
        repl.enter("local x = 1")
        repl.type("do\rx = 2")
        repl.until("x = 2")
        expect((repl.press(CONTROL_C), repl.prompt), ("", "> "))
        expect(repl.press(CONTROL_C), "")
        expect(repl.enter("x"), "1\n")


def test_control_c_stops_running_code_and_keeps_the_state(shell):
    with Repl(shell) as repl:
        spin = "print('go' .. 'ing') while true do end"
        for code in (spin, f"coroutine.wrap(function() {spin} end)()", f"coroutine.wrap(load[[{spin}]])()"):
            repl.type(f"local n = (n or 0) + 1; {code}" + ENTER)
            repl.until("going")
            repl.type(CONTROL_C)
            assert "interrupted!" in repl.until(EDITING)
        expect(repl.enter("n"), "3\n")


def test_control_d_leaves_and_restores_the_terminal(shell):
    with Repl(shell, "stty -g > before; $lua; echo code $?; stty -g > after") as repl:
        assert repl.press("if x then" + ENTER + CONTROL_D).startswith("stdin:1: 'end' expected near <eof>\n")
        repl.type(CONTROL_D)
        assert repl.finish()[1].endswith(NOT_EDITING + "code 0\n")
    expect(shell.read("after"), shell.read("before"))


def test_control_z_gives_the_terminal_back_until_the_repl_goes_on(shell):
    with Repl(shell, "set -m; stty -g > before; $lua; stty -g > during; fg") as repl:
        repl.type("20 +")
        repl.until("20 +")
        repl.type("\x1a")
        repl.until(NOT_EDITING)
        repl.until(EDITING)
        expect(repl.enter("2" + LEFT + "2"), "42\n")
    expect(shell.read("during"), shell.read("before"))


def test_resizing_keeps_the_line(shell):
    with Repl(shell) as repl:
        repl.type("6 *")
        repl.until("6 *")
        os.kill(repl.process.pid, signal.SIGWINCH)
        expect(repl.enter("7"), "42\n")


def test_limits_hold_at_the_prompt(shell):
    with Terminal(shell, "$lua --timeout 0.3") as terminal:
        code, output = terminal.finish()
        assert code == 1 and "time limit exceeded" in output and output.count(EDITING) == output.count(NOT_EDITING)
    with Repl(shell, "$lua --max-memory 8M") as repl:
        assert "not enough memory" in repl.enter("local kept = 5; do local t = {} for i = 1, 1e9 do t[i] = {} end end")
        expect(repl.enter("kept"), "5\n")


def test_the_input_survives_when_looking_up_a_name_runs_out_of_memory(shell):
    with Repl(shell, "$lua --max-memory 2M") as repl:
        repl.enter("pcall(function() while true do all = {all, ('x'):rep(1000)} end end)")
        repl.type("all = nil; return " + pasted("n" * 30000) + ".f(")
        repl.until(".f(")
        expect(repl.enter("\x17\x17" + "42"), "42\n")


def test_the_profiler_does_not_disturb_typing(shell):
    with Repl(shell, "$lua --profile -i") as repl:
        expect(repl.enter("0" + "+1" * 500), "500\n")


def test_a_faulty_prompt_can_be_repaired(shell):
    with Repl(shell) as repl:
        strict = "do setmetatable(_G, {__index = function(_, k) error('unknown ' .. k) end}) end"
        assert "unknown _PROMPT" in repl.enter(strict)
        expect((repl.enter("_PROMPT = 'lua> '"), repl.prompt), ("", "lua> "))


def test_a_dumb_terminal_gets_no_control_sequences(shell):
    with Terminal(shell, TERM="dumb", NO_COLOR=None) as terminal:
        seen = ""
        for keys in ("local x = {\n", "1}\n", "x = 2" + CONTROL_C, "x\n", CONTROL_D):
            seen += terminal.until("> ")
            terminal.type(keys)
        expect(terminal.finish(), (0, "\n"))
        assert seen.endswith("x\n{ 1 }\n") and "\x1b" not in seen, seen


def test_control_c_drops_what_was_typed_before_it_and_nothing_after(shell):
    with Repl(shell) as repl:
        repl.type("ran = tru")
        repl.until("ran = tru")
        # While the process is stopped, the signal and the keys pile up as they do on a busy machine.
        os.kill(repl.process.pid, signal.SIGSTOP)
        os.waitid(os.P_PID, repl.process.pid, os.WSTOPPED)
        repl.type(CONTROL_C + "e" + ENTER)
        os.kill(repl.process.pid, signal.SIGCONT)
        expect([repl.press(""), repl.press(""), repl.enter("ran")], ["", "nil\n", "nil\n"])


def test_tab_completes_the_names_of_modules(shell):
    shell.output("mkdir -p kit/parts box; touch kit/hammer.lua kit/hat.txt kit/parts/init.lua box/readme zebra.so")
    with Repl(shell, LUA_PATH="./?.lua;./?/init.lua", LUA_CPATH="./?.so") as repl:
        repl.enter("package.preload['own.thing'] = print; local function require(name) return name end")
        for typed, name in (("k", "kit."), ("kit.h", "kit.hammer"), ("kit.p", "kit.parts"), ("z", "zebra"), ("bo", "bo"),
                            ("ut", "utf8"), ("own.", "own.thing"), ("peri\tjs", "perigee.json")):  # fmt: skip
            expect(repl.enter(f"require '{typed}{TAB}'"), f'"{name}"\n')
        expect(repl.enter(f'require("ze{TAB}")'), '"zebra"\n')


def test_tab_completes_the_names_of_files_as_lua_strings(shell):
    (shell.folder / "my data").mkdir()
    for name in ("it's", "back\\slash", "日本.txt", ".hidden"):
        shell.write("my data/" + name, name)
    with Repl(shell) as repl:
        for typed, text in (("i", "it's"), ("b", "back\\\\slash"), ("日", "日本.txt"), (".h", ".hidden")):
            expect(repl.enter(f"io.open('my{TAB}{typed}{TAB}'):read()"), f'"{text}"\n')
