"""Where the MZ-80K's screen and keyboard meet a pipe or a terminal."""
