"""Telling a label or a title from a misspelt instruction, which looks much the same."""

import re
from collections.abc import Collection

from machine.asm.instructions import REGISTERS
from machine.asm.source import Statement, suggestion, without_comment


def unknown_operation(statement: Statement, operations: Collection[str]) -> str:
    """The message for a statement with operands, or two words, and no known operation."""
    words = [statement.operation] if statement.has_colon else [statement.label, statement.operation]
    words = list(filter(None, words))
    if not words:
        return f"a label or an instruction cannot begin with {statement.operands[0]}"
    hints = [suggestion(word, operations) for word in words]
    # In LOOP DJNX LOOP the first word is a label, and the second is the mistake.
    culprit = -1 if statement.operands[:1] not in ("", ",") and hints[-1] else 0
    return f"{words[culprit]} is not an instruction, a directive or a macro{hints[culprit]}"


def unused_lone_word(word: str, operations: Collection[str]) -> str:
    hint = suggestion(word, operations) or "; a label takes a colon, and a comment a ;"
    return f"{word} is neither an instruction nor a label in use{hint}"


def with_title_as_comment(source: str, operations: Collection[str]) -> str:
    """Put a ; before a first line of prose. In any doubt it stays, and is refused as code."""
    first = re.match(r"(?:#!.*)?\s*(.*)", source)
    assert first
    words = re.sub(r"\s*,\s*", ",", without_comment(first[1])).upper().split()
    if len(words) < 2 or not re.fullmatch(r"[^\W\d][\w'-]*", words[0]):
        return source
    leading = [re.split(r"(?<=\w)\W|(?<==).", word)[0] for word in words[:2]]
    if any(_may_be_operation(word, operations) for word in leading):
        return source
    if len(words) <= 3 and _is_operand(words[-1], source[first.end() :]):
        return source
    return f"{source[: first.start(1)]}; {source[first.start(1) :]}"


def _may_be_operation(word: str, operations: Collection[str]) -> bool:
    return word in operations or (len(word) <= 4 and bool(suggestion(word, operations)))


def _is_operand(word: str, source: str) -> bool:
    if word in REGISTERS or not re.fullmatch(r"[^\W\d][\w-]*[.!]?", word):
        return True
    return bool(re.search(rf"(?im)^[ \t]*{re.escape(word)}\b", source))
