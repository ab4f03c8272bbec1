"""The MZ-80K around the Z80: screen, keyboard, clock, speaker and monitor."""
