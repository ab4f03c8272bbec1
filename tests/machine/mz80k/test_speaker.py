import wave
from itertools import pairwise

import pytest

from machine.mz80k.speaker import BEAT_TICKS, DIVISOR
from tests.machine.mz80k.rig import boot, run


# The periods of the tempo oscillator that the original waits for, and its last divisor.
@pytest.mark.parametrize(
    ("tune", "beats", "divisor"),
    [
        (b"C", 32, 0x0EEE),
        (b"C0C1C2C3C4C5C6C7C8C9", 432, 0x0EEE),
        (b"A3B", 32, 0x07EA),
        (b"R3", 16, 0),
        (b"#A1#E#B", 24, 0x0776),
        (b"\xcfA1", 8, 0x11C4),
        (b"\xcf#A1", 8, 0x10C4),
        (b"\xcf\xd7A1", 8, 0x0471),
        (b"#\xcfA1", 8, 0x08E2),
        (b"Z3 +A12", 8, 0x08E2),
        (b"A1\xc8B", 8, 0x08E2),
    ],
)
def test_tunes_as_the_original_plays_them(tune, beats, divisor):
    mz = boot()
    mz.play(tune)
    assert mz.clock.ticks == beats * BEAT_TICKS
    ours = int.from_bytes(mz.memory[DIVISOR : DIVISOR + 2], "little")
    assert ours == pytest.approx(divisor, rel=0.002)


def test_tempo_and_length_last_from_tune_to_tune():
    mz = boot()
    mz.set_tempo(7)
    mz.play(b"C1")
    mz.play(b"D")
    assert mz.clock.ticks == 4 * BEAT_TICKS


def recording(mz, tmp_path):
    """Its seconds, and its whole waves."""
    mz.speaker.write_wav(tmp_path / "tune.wav")
    with wave.open(str(tmp_path / "tune.wav")) as wav:
        samples = wav.readframes(wav.getnframes())
        return len(samples) / wav.getframerate(), sum(a > b for a, b in pairwise(samples))


def test_a_recording_runs_from_the_first_sound_to_the_last(tmp_path):
    mz = boot()
    mz.speaker.record()
    mz.play(b"R9A5R\xd7AR9")
    assert recording(mz, tmp_path) == (1.5, pytest.approx(220 + 440, abs=2))


def test_a_tone_started_by_poke_and_usr(tmp_path):
    mz = boot()
    mz.speaker.record()
    mz.memory[4513:4515] = (1000).to_bytes(2, "little")
    mz.call(68)
    mz.spend(200_000)
    mz.call(71)
    assert recording(mz, tmp_path) == pytest.approx((0.1, 100), rel=0.02)


def test_a_tone_set_on_the_chip(tmp_path):
    mz = boot()
    mz.speaker.record()
    for address, value in (0xE007, 0x36), (0xE004, 0xE8), (0xE004, 3), (0xE008, 1):
        mz.poke(address, value)
    mz.spend(200_000)
    assert recording(mz, tmp_path) == pytest.approx((0.1, 100), rel=0.02)


def test_a_silent_recording_is_empty(tmp_path):
    assert recording(run("RET"), tmp_path) == (0, 0)
