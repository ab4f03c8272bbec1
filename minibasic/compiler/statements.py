"""Statements to Python. Each method is named after a rule of the grammar."""

from collections.abc import Callable

from lark import Token

from minibasic.compiler import costs
from minibasic.compiler.code import Code, Layout
from minibasic.compiler.expressions import (
    Expressions,
    Refusal,
    Value,
    is_string_target,
    parts,
    word_of,
)
from minibasic.compiler.names import function_key, line_key, variable_key
from minibasic.compiler.parser import Fault, Node, Statement, parse_line
from minibasic.source.tokeniser import MAX_LINE_NUMBER

MAX_NESTING = 15

# Statements that only pass their arguments on: "n" is a number, "$" a string that may be absent.
_CALLS = {
    "clr": ("variables.clear", ""),
    "restore": ("data.restore", ""),
    "set": ("devices.light", "nn"),
    "reset": ("devices.darken", "nn"),
    "tempo": ("devices.set_tempo", "n"),
    "poke": ("memory.poke", "nn"),
    "usr": ("memory.usr", "n"),
    "limit": ("memory.set_limit", "n"),
    "out": ("devices.write_port", "nn"),
    "load": ("cassette.load", "$"),
    "save": ("cassette.save", "$"),
    "verify": ("cassette.verify", "$"),
    "wopen": ("cassette.open_to_write", "$"),
    "ropen": ("cassette.open_to_read", "$"),
    "close": ("cassette.close", ""),
}
# Ctrl-C can cut these short, and CONT starts them again.
_WAITING = {"input", "get", "usr", "music"}


def translate_line(number: int | None, text: bytes, layout: Layout) -> Code:
    """The Python for a line of the program or, with no number, for a typed command."""
    return _Line(number, text, layout).translate()


class _Line:
    def __init__(self, number: int | None, text: bytes, layout: Layout) -> None:
        self._number, self._text, self._layout = number, text, layout
        following = layout.line_after(number)
        self._next_line = "finish" if following is None else line_key(following)
        self._code = Code()
        self._values = Expressions(self._code, layout)
        self._fault: Fault | None = None  # what follows the sound part of this statement
        self._following: Statement | None = None

    def translate(self) -> Code:
        code = self._code
        statements = parse_line(self._text)
        followers = [*statements[1:], None]
        for statement, self._following in zip(statements, followers, strict=True):
            code.offset, tree, self._fault = statement
            if tree and tree.data in _WAITING and statement is not statements[0]:
                code.split()
            code.charge(costs.STATEMENT + costs.SPACE * self._source().count(b" "))
            self._values.scratch = 0
            try:
                if tree:
                    self._statement(tree)
            except Refusal as refusal:
                code.fail(refusal.fault)
            except RecursionError:
                code.fail(Fault("MEMORY", "the expression is nested too deeply", code.offset))
            if self._fault:
                code.fail(self._fault)
        code.emit(f"return {self._next_line}")
        return code

    def _source(self) -> bytes:
        """The bytes of the statement at hand."""
        end = self._following.offset if self._following else None
        return self._text[self._code.offset : end].rstrip(b" ").removesuffix(b":")

    def _statement(self, tree: Node) -> None:
        rule = str(tree.data)
        self._code.charge(costs.NODES.get(rule, 0))
        if rule == "save" and self._number is not None:
            raise self._refusal("SAVE can be typed, but not used in a program")
        if rule in _CALLS:
            is_chained = rule == "load" and self._number is not None
            function, takes = ("cassette.load_in_program", "$") if is_chained else _CALLS[rule]
            arguments = [
                self._values.number(node) if kind == "n" else self._values.string(node)
                for node, kind in zip(parts(tree), takes, strict=False)
                if node is not None
            ]
            self._code.emit(f"{function}({', '.join(arguments)})")
        else:
            compile_rule: Callable[..., None] = getattr(self, f"_{rule}")
            compile_rule(*tree.children)

    def _refusal(self, hint: str) -> Refusal:
        return Refusal("SYNTAX", hint, self._code.offset)

    # Variables

    def _remark(self, text: Token) -> None:
        self._code.charge(costs.SKIPPED_BYTE * len(word_of(text).text.replace(b" ", b"")))

    def _let(self, target: Node, value: Node) -> None:
        self._values.scratch = 2
        self._values.assign(target, self._values.value(value))

    def _dim(self, *arrays: Node) -> None:
        for array in arrays:
            name, *bounds = parts(array)
            sources = ", ".join(map(self._values.number, bounds))
            self._code.emit(
                f"variables.dimension({self._values.key(name, len(bounds))!r}, {sources})"
            )

    def _def_fn(self, letter: Token, parameter: Token, body: Node) -> None:
        code = self._code
        fault, self._fault = self._fault, None
        with code.function("body"):
            try:
                code.emit(f"return {self._values.number(body)}" if not fault else "")
            except Refusal as refusal:
                fault = refusal.fault
            if fault:
                code.fail(fault)
        key, argument = function_key(word_of(letter).text), variable_key(word_of(parameter).text)
        text = self._source().partition(b")")[2].lstrip(b" ")[1:].lstrip(b" ")
        code.emit(f"variables.define({key!r}, {argument!r}, body, {code.constant(text)})")

    def _read(self, *targets: Node) -> None:
        self._code.charge(costs.DATA_ITEM * len(targets))
        self._fill(targets, "data")

    def _fill(self, targets: tuple[Node, ...], source: str) -> None:
        for target in targets:
            self._values.assign(target, self._item_for(target, source))

    def _item_for(self, target: Node, source: str) -> Value:
        is_string = is_string_target(target)
        item = self._code.temporary(f"{source}.{'string' if is_string else 'number'}()")
        return Value(item, is_string)

    # Control

    def _if(self, condition: Node, jump: Node | None = None) -> None:
        self._code.emit(f"if not ({self._values.condition(condition)}): return {self._next_line}")
        self._code.fork()
        if jump:
            self._statement(jump)

    def _destination(self, line: Token, share: int = 1) -> str:
        word = word_of(line)
        number = int(word.text)
        self._code.jumps.append((number, word.offset))
        self._code.charge(costs.LINE_PASSED * self._layout.lines_before(number) // share)
        return line_key(number)

    def _resumption(self) -> str:
        """The block that carries on after this statement; `_resume` must follow."""
        return self._code.next_block if self._following or self._fault else self._next_line

    def _resume(self) -> None:
        if self._following or self._fault:
            self._code.offset = self._following.offset if self._following else self._code.offset
            self._code.open_block()

    def _goto(self, line: Token) -> None:
        self._code.emit(f"return {self._destination(line)}", word_of(line).offset)
        self._code.fork()

    def _gosub(self, line: Token) -> None:
        self._code.emit(self._subroutine_call(self._destination(line)), word_of(line).offset)
        self._resume()

    def _subroutine_call(self, destination: str) -> str:
        return (
            f"len(stack) > {MAX_NESTING} and control.check_gosub_depth();"
            f" stack.append((None, {self._resumption()}, 0, 0, 0, 0)); return {destination}"
        )

    def _on_goto(self, choice: Node, *lines: Token) -> None:
        self._branch(choice, lines, "return {}".format)

    def _on_gosub(self, choice: Node, *lines: Token) -> None:
        self._branch(choice, lines, self._subroutine_call)
        self._code.emit(f"return {self._resumption()}")
        self._resume()

    def _branch(self, choice: Node, lines: tuple[Token, ...], jump: Callable[[str], str]) -> None:
        chosen = self._code.temporary(f"control.choice({self._values.number(choice)})")
        for position, line in enumerate(lines, 1):
            action = jump(self._destination(line, share=len(lines)))
            self._code.emit(f"if {chosen} == {position}: {action}", word_of(line).offset)
        self._code.fork()

    def _return(self) -> None:
        self._code.emit("return stack.pop()[1] if stack[-1][0] is None else control.unwind()")
        self._code.fork()

    def _for(self, name: Token, first: Node, last: Node, step: Node | None) -> None:
        key = self._values.key(name)
        self._code.assign(key, self._values.number(first))
        limits = f"{self._values.number(last)}, {self._values.number(step) if step else 1}"
        self._code.emit(f"return control.enter_loop({key!r}, {self._resumption()}, {limits})")
        self._resume()

    def _next(self, *names: Token | None) -> None:
        code = self._code
        for name in names:
            code.charge(costs.NEXT)
            code.emit("key, body, step, low, high, _ = stack[-1]")
            in_range = "type(count := {} + step) is int and low <= count <= high"
            if name is None:
                counting = f"step and {in_range.format('namespace[key]')}"
                code.emit(f"if {counting}: namespace[key] = count; return body")
                code.emit("if body := control.step_loop(None): return body")
            else:
                key = variable_key(word_of(name).text)
                counting = f"key == {key!r} and {in_range.format(key)}"
                code.assign(key, "count", condition=counting, then="return body")
                code.emit(f"if body := control.step_loop({key!r}): return body")
            code.fork()

    def _stop(self) -> None:
        self._code.emit(f"control.stop({self._resumption()})")
        self._resume()

    def _end(self) -> None:
        self._code.emit(f"control.end({self._resumption()})")
        self._resume()

    # Input and output

    def _print(self, *items: Node) -> None:
        self._show("screen", items)

    def _print_to_printer(self, *items: Node) -> None:
        self._show("printer", items)

    def _show(self, device: str, items: tuple[Node, ...]) -> None:
        for item in items:
            if item.data == "comma":
                self._code.emit(f"{device}.next_zone()")
            elif item.data != "semicolon":
                self._code.emit(f"{device}.print({self._printed(item, device)})")
        if not self._fault and not (items and items[-1].data in ("comma", "semicolon")):
            self._code.emit(f"{device}.newline()")

    def _printed(self, item: Node, device: str = "screen") -> str:
        self._values.device = device
        value = self._values.value(item)
        self._values.device = "screen"
        if value.is_string:
            return value.source
        self._code.charge(costs.NUMBER_PRINTED)
        return f"strings.printed({value.source})"

    def _print_to_tape(self, *items: Node) -> None:
        self._code.emit("writer = cassette.writer()")
        for item in _without_separators(items):
            self._code.emit(f"writer.write({self._printed(item)})")

    def _input(self, prompt: Token | None, *targets: Node) -> None:
        if self._number is None:
            raise self._refusal("INPUT can be used in a program, but not typed as a command")
        code = self._code
        code.emit(f"reply = devices.ask({code.constant(word_of(prompt).text) if prompt else ''})")
        for target in targets:
            item = self._item_for(target, "reply")
            code.emit(f"if {item.source} is None: return {code.block}")
            self._values.assign(target, item)

    def _input_from_tape(self, *targets: Node) -> None:
        self._fill(targets, "cassette")

    def _get(self, target: Node) -> None:
        self._fill((target,), "keys")

    def _music(self, *items: Node) -> None:
        for item in _without_separators(items):
            self._code.emit(f"devices.play({self._values.string(item)})")

    def _inp(self, port: Node, target: Node) -> None:
        byte = self._code.temporary(f"devices.read_port({self._values.number(port)})")
        self._values.assign(target, Value(byte))

    # Commands

    def _run(self, line: Token | None) -> None:
        start = self._destination(line) if line else ""
        self._code.emit(f"return commands.run({start})")

    def _cont(self) -> None:
        if self._number is not None:
            raise Refusal("CONT", "CONT can be typed, but not used in a program", self._code.offset)
        self._code.emit("return commands.carry_on()")

    def _list(self, lines: Node, command: str = "list") -> None:
        if self._following or self._fault:
            raise self._refusal("LIST takes a line, or a range such as 10-50, and ends its line")
        first, last = lines.children[0], lines.children[-1]
        low = int(word_of(first).text) if first else 0
        high = int(word_of(last).text) if last else MAX_LINE_NUMBER
        self._code.emit(f"commands.{command}({low}, {high})")

    def _list_to_printer(self, lines: Node) -> None:
        self._list(lines, "list_to_printer")

    def _new(self) -> None:
        self._code.emit("return commands.new()")

    def _bye(self) -> None:
        self._code.emit("return commands.bye()")


def _without_separators(items: tuple[Node, ...]) -> list[Node]:
    return [item for item in items if item.data not in ("comma", "semicolon")]
