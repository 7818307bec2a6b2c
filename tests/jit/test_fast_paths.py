#!/usr/bin/env python3
"""Checks that each of these optimizations shows in the graph, and that its switch changes no result: test_fast_paths.py LUA"""

import unittest

from test_command import final_graph, run

LOOP = "local sum = 0 for i = 1, 200000 do {} end print(sum)"


class FastPaths(unittest.TestCase):
    def graphs(self, switch, source, also_off=""):
        """The last graphs with the optimization and without it."""
        expected = run(source, "--no-jit")[0]
        self.assertRegex(expected, r"\A[\d.]+\n\Z")
        graphs = []
        for setting in ["", ",no-" + switch]:
            output, log = run(source, jit="dump" + also_off + setting)
            self.assertEqual(output, expected)
            graphs.append(final_graph(log))
        return graphs

    def assert_adds(self, text, *arguments):
        with_it, without_it = self.graphs(*arguments)
        self.assertIn(text, with_it)
        self.assertNotIn(text, without_it)

    def assert_removes(self, text, *arguments):
        with_it, without_it = self.graphs(*arguments)
        self.assertIn(text, without_it)
        self.assertNotIn(text, with_it)

    def test_a_method_of_a_large_class_is_inlined(self):
        self.assert_removes("call_helper", "watched-dictionaries", """
            local Class = {} Class.__index = Class
            for i = 1, 300 do Class["op" .. i] = print end
            function Class:size() return self.n end
            local object = setmetatable({ n = 2 }, Class) """ + LOOP.format("sum = sum + object:size()"))

    def test_floats_are_multiplied_in_line_where_objects_are_multiplied_too(self):
        self.assert_adds("float_multiply", "mixed-operands", """
            local values = { 0.5, setmetatable({}, { __mul = function() return 1 end }) }
            """ + LOOP.format("sum = sum + values[i % 2 + 1] * 1.5"))

    def test_item_0_takes_no_search(self):
        self.assert_removes("find_entry", "zero-based-lists",
                            "local list = { [0] = 5, 1, 2, 3 } " + LOOP.format("sum = sum + list[i % 4]"))

    def test_a_list_with_a_class_is_indexed_in_line(self):
        self.assert_adds("item_payload", "own-items", "local list = setmetatable({ 1, 2, 3 }, { __index = {} }) " +
                         LOOP.format("sum = sum + (list[i % 4 + 1] or 0)"))

    def test_a_loop_over_a_set_starts_and_ends_in_line(self):
        self.assert_adds("loop_ids", "traversal-ends", "local set = { [{}] = 1, [{}] = 2 } " +
                         LOOP.format("for _, value in pairs(set) do sum = sum + value end"))

    def test_a_callable_table_is_called_without_the_interpreter(self):
        self.assert_removes("fall_back", "callable-tables",
                            "local f = setmetatable({}, { __call = function(_, n) return n end }) " +
                            LOOP.format("sum = sum + f(i)"), ",no-inlining")

    def test_a_vararg_function_returns_without_the_interpreter(self):
        # The main function is too short-lived to be optimized, so the last graph is that of `f`.
        self.assert_adds("wanted_results", "vararg-exits", """
            local function f(a, ...) return a, 1 end
            local sum = 0
            string.gsub(("x"):rep(100000), ".", function() sum = sum + select(2, pcall(f, 1)) end)
            print(sum)""", ",no-inlining")


if __name__ == "__main__":
    unittest.main()
