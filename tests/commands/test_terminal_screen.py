"""What the REPL's editor shows in tmux. A bar in a row stands for the cursor. The dialect makes no difference here."""

import os
import signal

from shell import expect, in_versions
from tmux import QUIET_LUA, Window

once = in_versions("5.4")
FUNCTION = "function f(n)\nif n then\nreturn 1\nend\nend"


@once
def test_a_block_is_one_buffer_that_indents_itself(shell):
    for no_color in ("1", None):
        with Window(shell, NO_COLOR=no_color) as window:
            window.type(FUNCTION)
            window.shows_only("> function f(n)", ">>   if n then", ">>     return 1", ">>   end", ">> end|")
            window.press("Up", "Up", "Home")
            window.shows(">> |    return 1", ">>   end", ">> end")
            window.press("End", "C-u", "x", "=", "2", "M-Enter")
            window.type("return x + 40, 0")
            window.press("M-b", "Left", "Left", "C-k")
            window.shows_only("> function f(n)", ">>   if n then", ">> x=2", ">> return x + 40|", ">>   end", ">> end")
            window.type("\nf(1)\n")
            window.shows(">> end", "> f(1)", "42", "> |")


@once
def test_up_and_down_reach_the_history_at_the_edges_and_keep_the_edits(shell):
    with Window(shell) as window:
        window.type("x = 1\ndo\nx = 2\nend\n")
        window.press("C-l", "Up", "Up", "End", "0")
        window.shows_only("> do", ">>   x = 20|", ">> end")
        window.press("C-Up", "C-Up", "Up")
        window.shows_only("> x = 1|")
        window.press("Down", "Down", "Down", "Down")
        window.shows_only("> |")
        window.press("Up", "Enter", "x", "Enter")
        window.shows_only("> do", ">>   x = 20", ">> end", "> x", "20", "> |")


@once
def test_words_are_cut_and_changes_undone(shell):
    with Window(shell) as window:
        window.type("one two three")
        window.press("C-Left", "C-w", "End", "C-y")
        window.shows("> one threetwo |")
        window.press("C-_", "C-_")
        window.shows("> one two |three")
        window.press("M-_")
        window.shows("> one |three")


@once
def test_the_input_can_be_edited_in_the_users_editor(shell):
    (shell.folder / "it's temporary").mkdir()
    shell.write("my editor", 'cp "$2" seen; stty -g > during; grep -q fail "$2" && exit 1\n'
                             "printf '\\357\\273\\277do\\r\\n  print(%s)\\r\\nend\\r\\n' $1 > \"$2\"")  # fmt: skip
    folder = str(shell.folder / "it's temporary")
    with Window(shell, f"stty -g > before; {QUIET_LUA}", EDITOR="sh 'my editor' 42", TMPDIR=folder) as window:
        window.type("do\nx")
        window.press("C-x", "C-e")
        window.shows_only("> do", ">>   print(42)", ">> end|")
        expect((shell.read("seen"), shell.read("during")), ("do\n  x\n", shell.read("before")))
        window.press("C-_")
        window.type(" fail")
        window.press("M-e")
        window.shows_only("the input is unchanged: the editor has failed", "> do", ">>   x fail|")
    expect(os.listdir(folder), [])


@once
def test_code_is_coloured_as_it_is_typed(shell):
    with Window(shell, NO_COLOR=None) as window:
        window.type("if f(1.5, 'end') then $ x -- if")
        expected = "> <35>if<39> <36>f<39>(<33>1.5<39>, <32>'end'<39>) <35>then<39> <31>$<39> x <2>-- if"
        window.until(lambda rows: rows == [expected], window.styled)
        window.press("Home", "[", "[")
        window.until(lambda rows: rows == ["> <32>[[if f(1.5, 'end') then $ x -- if"], window.styled)


@once
def test_no_color_leaves_only_the_matching_bracket_marked(shell):
    with Window(shell) as window:
        window.type("x = {(1), '}'}, 2\n")
        window.press("C-l")
        window.type("x = {(1), '}'}")
        expected = "> x = <1;4>{<0><39><49>(1), '}'<1;4>}"
        window.until(lambda rows: rows == [expected], window.styled)
        window.press("Right", "Enter")
        window.until(lambda rows: rows == ["> x = {(1), '}'}", ">"], window.styled)


@once
def test_a_tall_input_scrolls_and_stays_whole_in_the_scrollback(shell):
    lines = [f"n = {number}" for number in range(1, 21)]
    with Window(shell, size=(30, 5)) as window:
        window.paste("\n".join(lines))
        window.shows_only(">> n = 17", ">> n = 18", ">> n = 19", ">> n = 20|", "(line 20 of 20)")
        window.press("PageUp", "Up")
        window.shows_only(">> n = 16|", ">> n = 17", ">> n = 18", ">> n = 19", "(line 16 of 20)")
        window.press("M-<")
        window.shows_only("> |n = 1", ">> n = 2", ">> n = 3", ">> n = 4", "(line 1 of 20)")
        window.press("Enter")
        window.shows(">> n = 20", "> |")
        expect(window.rows("-S", "-"), ["> n = 1", *(">> " + line for line in lines[1:]), ">"])


@once
def test_resizing_redraws_the_input_once_and_keeps_earlier_output(shell):
    wide = ["> t = {'abcdefghijklmnopqrstuvwxyz',", ">>   'ABCDEFGHIJKLMNOPQRSTUVWXYZ',", ">>   1,", ">>   2|"]
    narrow = ["> t = {'abcdefghijkl", "mnopqrstuvwxyz',", ">>   'ABCDEFGHIJKLMN", "OPQRSTUVWXYZ',", ">>   1,", ">>   23|"]
    with Window(shell) as window:
        window.type("'above'\nt = {'abcdefghijklmnopqrstuvwxyz',\n'ABCDEFGHIJKLMNOPQRSTUVWXYZ',\n1,\n2")
        window.shows(*wide)
        # A low window pushes the first rows into the scrollback, from where they come back.
        for size, rows in (((20, 12), narrow), ((60, 3), [">>   1,", ">>   23|", "(line 4 of 4)"])):
            window.resize(*size)
            window.press("3")
            window.shows_only(*rows)
            window.resize(60, 12)
            window.press("BSpace")
            window.shows(*wide)
            expect(window.rows("-S", "-"), ["> 'above'", '"above"', *(row.rstrip("|") for row in wide)], size)


@once
def test_wide_and_combining_characters_take_their_columns(shell):
    with Window(shell, size=(12, 6)) as window:
        window.type("'e\u0301日本語x中文'")
        window.shows_only("> 'e\u0301日本語x", "中文'")
        window.press("Left", "Left", "Left", "BSpace")
        window.shows_only("> 'e\u0301日本語中", "文'")
        expect(window.cursor(), (10, 0))
        window.press("Home", "Right", "Right", "Right", "BSpace", "BSpace")
        window.shows_only("> '本語中文'")
        expect(window.cursor(), (3, 0))


@once
def test_a_suspended_repl_goes_on_with_its_input(shell):
    line = f"set -m; stty -g > before; {QUIET_LUA}; stty -g > during; echo away; fg > /dev/null"
    with Window(shell, line) as window:
        window.type("{40,\n2}")
        window.press("Up")
        window.shows("> {40,|", ">>   2}")
        window.press("C-z")
        window.shows("away", "> {40,|", ">>   2}")
        window.type(" 1,\n")
        window.shows("away", "> {40, 1,", ">>   2}", "{ 40, 1, 2 }", "> |")
    expect(shell.read("during"), shell.read("before"))


@once
def test_a_paste_of_ten_thousand_lines_waits_and_runs(shell):
    with Window(shell) as window:
        window.paste("function count()\n\tlocal n = 0\n" + "\tn = n + 1\n" * 9997 + "\treturn n")
        window.shows(">>     return n|", "(line 10000 of 10000)")
        window.type("\nend\ncount()\n")
        window.shows("9997", "> |")
        window.paste("count()\nfunction broken()\n" + "n = n + 1\n" * 9997 + "n = = 1")
        window.press("Enter")
        window.until(lambda rows: any(row.startswith("stdin:10000: unexpected symbol") for row in rows))


@once
def test_a_paste_without_brackets_keeps_its_indentation(shell):
    with Window(shell) as window:
        window.type("do\n    s = [[\n a]]\n\tend\n#s\n")
        window.shows_only("> do", ">>     s = [[", ">>  a]]", ">> end", "> #s", "2", "> |")


@once
def test_the_terminal_is_restored_on_every_way_out(shell):
    ways = {"C-d": 0, "exit\n": 0, "os.exit(7)\n": 7, "C-\\": 131, signal.SIGTERM: 143, signal.SIGHUP: 129,
            signal.SIGUSR1: 138, signal.SIGPWR: 128 + signal.SIGPWR, signal.SIGRTMAX: 128 + signal.SIGRTMAX}  # fmt: skip
    line = (f"trap : QUIT; ulimit -c 0; stty -g > before; (echo $BASHPID > pid; exec {QUIET_LUA}); code=$?; "
            "stty -g > after; echo code $code; cat -v")  # fmt: skip
    for way, code in ways.items():
        with Window(shell, line) as window:
            if isinstance(way, signal.Signals):
                os.kill(int(shell.read("pid")), way)
            else:
                (window.type if way.endswith("\n") else window.press)(way)
            window.shows(f"code {code}")
            window.paste("plain\n")  # it would have brackets if that mode were still on
            window.shows(f"code {code}", "plain", "plain")
        expect(shell.read("after"), shell.read("before"), way)


@once
def test_a_suspended_repl_can_be_killed(shell):
    line = f"set -m; {QUIET_LUA}; kill %1; while kill -0 %1; do sleep 0.05; done 2> /dev/null; echo gone"
    with Window(shell, line) as window:
        window.press("C-z")
        window.shows("gone")


@once
def test_history_is_offered_by_prefix_by_search_and_as_a_suggestion(shell):
    with Window(shell, NO_COLOR=None) as window:
        window.type("total = 1\nif total then\nmoon = 'Luna'\nend\nother = 2\n")
        window.press("C-l", "t", "o")
        window.until(lambda rows: rows == ["> to<2>tal = 1"], window.styled)
        window.press("Right")
        window.shows_only("> total = 1|")
        window.press("C-u", "i", "Up")
        window.shows_only("> if total then", ">>   moon = 'Luna'", ">> end|")
        window.press("Down", "C-u", "C-r", "l", "u")
        window.shows_only("> if total then", ">>   moon = 'Luna'", ">> end", "search history: lu|")
        assert "<1;4>" in window.styled()[1], window.styled()
        window.press("x")
        window.shows("search history: lux|  (no match)")
        window.press("BSpace", "Escape")
        window.shows_only("> if total then", ">>   moon = '|Luna'", ">> end")


@once
def test_completion_has_a_menu(shell):
    shell.output("mkdir notes; touch notes/a.txt notes/b.txt moon.lua moor.lua")
    with Window(shell, LUA_PATH="./?.lua", LUA_CPATH="./?.so") as window:
        window.type("string.r\t")
        window.shows_only("> string.re|", "rep      reverse")
        window.press("Tab", "Tab")
        window.shows_only("> string.reverse|", "rep      reverse")
        expect(window.styled()[1], "rep      <7>reverse")
        window.press("Enter")
        window.shows_only("> string.reverse|")
        window.press("C-u")
        window.type("require 'mo\t")
        window.shows_only("> require 'moo|", "moon  moor")
        window.press("C-u")
        window.type("f 'no\t\t")
        window.shows_only("> f 'notes/|", "a.txt  b.txt")
        window.press("Escape")
        window.shows_only("> f 'notes/|")


@once
def test_a_call_shows_its_parameters(shell):
    with Window(shell) as window:
        window.type("local p = {} function p:move(dx, dy) end\n")
        window.press("C-l")
        window.type("p:move(1, ('a'):rep(")
        window.until(lambda rows: rows[1:] == ["string.rep(s, <1;4>n<0><39><49> [, separator])"], window.styled)
        window.type("2) ")
        window.until(lambda rows: rows[1:] == ["p:move(dx, <1;4>dy<0><39><49>)"], window.styled)
        window.type(") p.move(")
        window.shows("p.move(self, dx, dy)")
        window.type(")\n")
        window.shows_only("> p:move(1, ('a'):rep(2) ) p.move()", "> |")


@once
def test_output_without_a_line_end_and_a_fancy_prompt_are_kept(shell):
    with Window(shell) as window:
        window.type("do io.write 'partial' end _PROMPT, _PROMPT2 = 'top\\n\\27[32m月\\27[0m ', '. '\n")
        window.shows("partial", "top", "月")
        window.type("{\n1}")
        window.press("Up", "End")
        window.shows("partial", "top", "月 {", ".   1}")
        window.until(lambda _: window.cursor() == (4, 4))


@once
def test_a_dumb_terminal_reads_line_by_line(shell):
    with Window(shell, "TERM=dumb $lua", NO_COLOR=None) as window:
        window.type("for i = 1, 2 do\n")
        window.shows("> for i = 1, 2 do", ">> |")
        window.type("x = ix\x7f end\n")
        window.shows(">> x = i end", "> |")
        window.type("{x}\n")
        window.shows("{ 2 }", "> |")
        expect(window.styled()[-5:], ["> for i = 1, 2 do", ">> x = i end", "> {x}", "{ 2 }", ">"])
