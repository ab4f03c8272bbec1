from minibasic.source.keywords import BY_SPELLING, BY_TOKEN, KEYWORDS
from minibasic.source.tokeniser import split_line, tokenise
from tests.original import boot_original, needs_original


def test_tokens_fill_the_originals_three_runs():
    assert list(BY_TOKEN) == [*range(0x80, 0xA8), *range(0xAD, 0xCC), *range(0xCF, 0xDC), 0xFF]
    assert set(BY_SPELLING) - {word.spelling for word in BY_TOKEN.values()} == {"TI$"}


def test_every_keyword_is_described_and_used_by_its_example():
    for keyword in KEYWORDS:
        assert keyword.syntax
        assert keyword.help.endswith(".")
        code = b"".join(split_line(line)[1] for line in keyword.example)
        assert (tokenise(keyword.spelling) in code) == (keyword.kind != "reserved"), keyword


@needs_original
def test_every_example_runs_on_the_original():
    original = boot_original()
    for keyword in KEYWORDS:
        if keyword.spelling == "BYE":
            continue
        original.tapes.clear()
        for line in ["NEW", "LIMIT MAX", *keyword.example]:
            assert original.type(line, seconds=30)
            original.tapes += original.saved
            original.saved.clear()
        shown = original.take()
        assert "ERROR" not in shown, shown
        assert ("BREAK" in shown) == (keyword.spelling in ("STOP", "CONT")), shown
