"""Translated code only queues what it prints. Python prints it before anything else can happen."""

from enum import IntEnum

from machine.mz80k.computer import MZ80K
from minibasic.jit import layout
from minibasic.numbers.arithmetic import int_if_small
from minibasic.runtime import strings


class Item(IntEnum):
    NUMBER = 0
    STRING = 1
    TAB = 2
    COMMA = 3
    NEWLINE = 4


def print_queue(queue: memoryview, machine: MZ80K) -> None:
    for kind, number, text in layout.ITEM.iter_unpack(queue):
        match kind:
            case Item.NUMBER:
                machine.print(strings.printed(int_if_small(number)))
            case Item.STRING:
                machine.print(text)
            case Item.TAB:
                machine.print(strings.tab(number, machine.column))
            case Item.COMMA:
                machine.next_zone()
            case Item.NEWLINE:
                machine.newline()
