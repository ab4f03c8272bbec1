"""What Tab offers, by what stands before the cursor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from minibasic.compiler import names
from minibasic.compiler.lexer import statements_of
from minibasic.library.contracts import contracts
from minibasic.source.keywords import KEYWORDS
from minibasic.source.tokeniser import detokenise
from minibasic.tapes.mzf import Kind
from minibasic.tapes.programs import bundled_programs
from minibasic.workbench.commands import COMMANDS

if TYPE_CHECKING:
    from minibasic.workbench.bench import Workbench

_TAPE = re.compile(r'(?:LOAD|SAVE|VERIFY|[RW]OPEN|RUN|PROFILE|EDIT) *"([^"]*)$', re.IGNORECASE)
_BARE_TAPE = re.compile(r" *(?:LOAD|RUN|PROFILE) +([a-z][\w.-]*|)$", re.IGNORECASE)
_LINE = re.compile(
    r"(?:GOTO|GOSUB|LIST|EDIT|DELETE|(?:THEN|RUN)(?= *[0-9]))(?=[ 0-9])[-0-9, ]*?([0-9]*)$",
    re.IGNORECASE,
)
_TOPIC = re.compile(r" *HELP +(.*)", re.IGNORECASE)
_MONITOR = re.compile(r" *MON +(.*)", re.IGNORECASE)
_WORD = re.compile(r"(?:[a-z][a-z0-9]*\$?)?$", re.IGNORECASE)
_BEFORE_ADDRESS = re.compile(r"(?:USR *\(|PEEK *\(|POKE|=) *$", re.IGNORECASE)
_NOT_OFFERED = ("operator", "reserved")
_SYMBOL = re.compile(r"[\w.]*$")


class Offer(NamedTuple):
    name: str  # what the menu shows, and what must begin as the user has typed
    meaning: str
    text: str  # what is put in the line


def choices(bench: Workbench, line: str) -> tuple[str, list[Offer]]:
    """The end of `line` that is being completed, and what may take its place."""
    typed, offers = _candidates(bench, line)
    unique: dict[str, Offer] = {}
    for offer in offers:
        if offer.name.upper().startswith(typed.upper()):
            unique.setdefault(offer.name, offer)
    return typed, list(unique.values())


def _candidates(bench: Workbench, line: str) -> tuple[str, Iterable[Offer]]:
    if bench.in_monitor:
        return _in_monitor(bench, line)
    if found := _MONITOR.match(line):
        return _in_monitor(bench, found[1])
    if found := _TOPIC.match(line):
        from minibasic.workbench.help import LISTS, summaries

        return found[1], _named(sorted((summaries() | LISTS).items()))
    if line.count('"') % 2:
        found = _TAPE.search(line)
        return (found[1], _tapes(bench, closing='"')) if found else ("", [])
    if found := _BARE_TAPE.match(line):
        return found[1], _tapes(bench, closing="")
    if found := _LINE.search(line):
        lines = bench.interpreter.program.lines
        return found[1], _named((str(number), detokenise(code)) for number, code in lines.items())
    word = _ending(_WORD, line)
    return word, _words(bench, line.removesuffix(word))


def _ending(pattern: re.Pattern[str], line: str) -> str:
    found = pattern.search(line)
    return found[0] if found else ""


def _named(meanings: Iterable[tuple[str, str]]) -> Iterator[Offer]:
    return (Offer(name, meaning, name) for name, meaning in meanings)


def _tapes(bench: Workbench, closing: str) -> Iterator[Offer]:
    titles = {program.name.upper(): program.title for program in bundled_programs()}
    for entry in bench.interpreter.deck.catalogue():
        if entry.kind and (closing or (entry.kind != Kind.DATA and " " not in entry.name)):
            title = titles.get(entry.name) if entry.bundled else None
            yield Offer(entry.name, title or entry.kind.description, entry.name + closing)


def _words(bench: Workbench, before: str) -> Iterator[Offer]:
    is_first = not before.strip()
    yield from _named(
        (word.spelling, word.syntax) for word in KEYWORDS if word.kind not in _NOT_OFFERED
    )
    if is_first:
        yield from _named((name, command.syntax) for name, command in COMMANDS.items())
    yield from _named((name, "variable") for name in sorted(_variables(bench)))
    if is_first:
        yield from _named((program.name.upper(), program.title) for program in bundled_programs())
    elif _BEFORE_ADDRESS.search(before):
        # BASIC has no names for addresses, so a symbol is replaced by its value.
        for name, contract in contracts().items():
            yield Offer(name, f"{contract.address}: {contract.summary}", str(contract.address))
        for name, address in _symbols(bench):
            yield Offer(name, str(address), str(address))


def _variables(bench: Workbench) -> set[str]:
    """Those in the program as it spells them, and those that only memory holds."""
    words = (
        word
        for code in bench.interpreter.program.lines.values()
        for statement in statements_of(code)
        for word in statement
    )
    written = {word.text for word in words if word.kind in ("NAME", "STRING_NAME")}
    keys = set(map(names.variable_key, written))
    held = {names.spelling_of(key) for key, _ in bench.interpreter.variables if key not in keys}
    return held | {name.decode() for name in written}


def _symbols(bench: Workbench) -> list[tuple[str, int]]:
    symbols = bench.interpreter.cassette.symbols
    return sorted((name, value) for name, value in symbols.items() if name.isidentifier())


def _in_monitor(bench: Workbench, line: str) -> tuple[str, Iterable[Offer]]:
    monitor, typed = bench.monitor, _ending(_SYMBOL, line)
    before = line.removesuffix(typed).strip().upper()
    if before in ("", "HELP", "H") and not monitor.draft:
        return typed, _named((command.name, command.summary) for command in monitor.commands)
    if before == "LOAD":
        sources = sorted(path.name for path in monitor.folder.glob("*.asm"))
        return typed, _named((name, "") for name in sources if name.isprintable())
    symbols = sorted(monitor.all_symbols().items())
    return typed, _named(
        (name, f"{value:04X}") for name, value in symbols if name.isidentifier() or "." in typed
    )
