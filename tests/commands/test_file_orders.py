"""Reads, writes, seeks, flushes and changes of buffering on one file, in any order."""

import shlex
from pathlib import Path

from shell import expect, in_versions

ORDERS = shlex.quote(str(Path(__file__).with_name("file_orders.lua")))


@in_versions("5.4")
def test_no_order_of_file_operations_differs_from_stock_lua_that_seeks_between_them(shell):
    for arguments, lines in (("2 0", 3240), ("6 600", 6000)):
        ours = shell.output(f"$lua {ORDERS} {arguments}").splitlines()
        stock = shell.output(f"$lua {ORDERS} {arguments} careful", stock=True).splitlines()
        expect((len(ours), len(stock)), (lines, lines))
        for our_line, stock_line in zip(ours, stock):
            expect(our_line, stock_line)
