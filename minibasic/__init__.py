"""Sharp BASIC SP-5025 and its front ends."""
