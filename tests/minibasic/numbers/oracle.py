"""One statement on the original, its operands poked in and its result read back as bytes."""

from minibasic.numbers.arithmetic import to_bytes
from tests.original import boot_original

PROGRAM = 0x4806
WAIT_FOR_KEY = 0x09B3
ONE = to_bytes(1)


class Oracle:
    def __init__(self):
        self._mz = boot_original()
        self._statement = None
        for line in ("1 A=1:B=1:C=1", f"2 USR({WAIT_FOR_KEY})", "4 GET K:IF K=0 THEN 2"):
            self._mz.type(line)

    def _install(self, statement):
        if self._statement:
            # Leave the loop: a key for GET ends it, unless the statement fails first.
            self._mz.get_keys.append(ord("1"))
            self._mz.keys.append(0)
            self._mz.run()
            self._mz.get_keys.clear()
        self._statement = statement
        self._mz.type(f"3 {statement}")
        self._mz.type("RUN")
        self._mz.take()
        memory = bytes(self._mz.cpu.memory)
        self._a = memory.index(ONE, PROGRAM)
        self._b = memory.index(ONE, self._a + 5)
        self._c = memory.index(ONE, self._b + 5)

    def run(self, statement, a, b):
        """The kind of error, or else what was printed, or else C's five bytes in hex."""
        if statement != self._statement:
            self._install(statement)
        mz = self._mz
        mz.cpu.set_memory_block(self._a, to_bytes(a))
        mz.cpu.set_memory_block(self._b, to_bytes(b))
        mz.keys.append(0)
        assert mz.run(seconds=10), "the original did not finish"
        shown = mz.take().split()
        if "ERROR" in shown:
            mz.type("GOTO 2")
            mz.take()
        return shown[0] if shown else bytes(mz.cpu.memory[self._c : self._c + 5]).hex()
