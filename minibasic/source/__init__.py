"""From text or tape to tokens: the keyword table, the tokeniser and the stored program."""
