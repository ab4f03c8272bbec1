"""The five-byte numbers of SP-5025: arithmetic, digits, functions and RND."""
