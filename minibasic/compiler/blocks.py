"""Lines to blocks. A block runs on from line to line, until a jump leaves it or could enter it."""

from minibasic.compiler import costs
from minibasic.compiler.code import Code, Layout, Position
from minibasic.compiler.expressions import Refusal
from minibasic.compiler.parser import Fault, Statement, parse_line
from minibasic.compiler.statements import Statements, line_after

_LONGEST_BLOCK = 32  # lines

_LEAVING = {"goto", "gosub", "on_gosub", "return", "for", "stop", "end", "run"}
_RESUMED = {"gosub", "on_gosub", "for"}


def translate(line: int, first_statement: int, layout: Layout) -> Code:
    """The Python for the block that begins at this statement."""
    code = Code(Position(line, first_statement, _offset(layout, line, first_statement)))
    compiler = Statements(code, layout)
    for _ in range(_LONGEST_BLOCK):
        statements = parse_line(layout.code_of(line))
        runs_on = True
        for index in range(first_statement, len(statements)):
            code.position = Position(line, index, statements[index].offset)
            _translate_statement(compiler, code, statements[index], layout.code_of(line))
            if _rules_of(statements[index])[-1] in _LEAVING:
                runs_on = code.depth > 0
                break
        if code.depth:
            code.depth = 0
            code.fork()
        following = layout.line_after(line)
        if following is None or not (runs_on and layout.may_join(following)):
            break
        if _is_rejoined(statements):
            break
        line, first_statement = following, 0
    code.emit(f"return {line_after(code.position.line, layout)}")
    return code


def survey(line: int, layout: Layout) -> Code:
    """Translate every statement of one line, for the faults and jumps that this notes."""
    code = Code(Position(line, 0, 0))
    compiler = Statements(code, layout)
    for index, statement in enumerate(parse_line(layout.code_of(line))):
        code.position = Position(line, index, statement.offset)
        _translate_statement(compiler, code, statement, layout.code_of(line))
    return code


def _offset(layout: Layout, line: int, index: int) -> int:
    statements = parse_line(layout.code_of(line))
    return statements[index].offset if index < len(statements) else statements[-1].end


def _translate_statement(
    compiler: Statements, code: Code, statement: Statement, text: bytes
) -> None:
    if statement.tree is None:
        assert statement.fault
        code.fail(statement.fault)
        return
    code.parts, earlier_faults = [0], len(code.faults)
    code.charge(costs.STATEMENT + costs.SPACE * text.count(b" ", statement.offset, statement.end))
    try:
        compiler.translate(statement)
    except Refusal as refusal:
        code.fail(refusal.fault)
    except RecursionError:
        code.fail(Fault("MEMORY", "the expression is nested too deeply", statement.offset))
    if len(code.faults) == earlier_faults and not statement.fault:
        code.ticks_of[code.position[:2]] = code.parts


def _rules_of(statement: Statement) -> list[str]:
    """The grammar's rule for a statement; for IF, then that of its jump."""
    tree = statement.tree
    if tree is None:
        return ["fault"]
    jumps = tree.children[1:] if tree.data == "if" else []
    return [tree.data, *(jump.data for jump in jumps)]  # type: ignore[union-attr]


def _is_rejoined(statements: tuple[Statement, ...]) -> bool:
    """Whether two blocks run off the end of this line: a false IF's, and a resumed one."""
    rules = [rule for statement in statements for rule in _rules_of(statement)]
    return "if" in rules and not _RESUMED.isdisjoint(rules[rules.index("if") :])
