"""The module that holds the memory and the table of units, and runs them."""

from machine.z80.jit import layout
from machine.z80.jit.layout import CELL, EXPIRED, GUARDS, load_cell


def _lowest(pointer: str) -> str:
    """The lowest of the next eight addresses."""
    return f"(i32.add (local.get ${pointer}) (local.get $lowest))"


def _advanced(turns: int) -> str:
    stride = f"(i32.mul (local.get $step) (i32.const {turns}))"
    return f"""(local.set $from (i32.add (local.get $from) {stride}))
      (local.set $to (i32.add (local.get $to) {stride}))
      (local.set $left (i32.sub (local.get $left) (i32.const {turns})))"""


# It checks the baked bytes, eight at a time, and then goes from module to module.
_RUN = f"""
(func (export "run") (local $at i32) (local $pc i32) (local $slot i32)
  (local.set $at (i32.load (i32.const {layout.BAKED_FROM})))
  (loop $compare
    (if (i64.ne (i64.load offset={layout.BAKED} (local.get $at))
                (i64.and (i64.load (local.get $at))
                         (i64.load offset={layout.MASKS} (local.get $at))))
      (then (i32.store (i32.const {CELL["pc"]}) (i32.const {layout.STALE})) return))
    (local.set $at (i32.add (local.get $at) (i32.const 8)))
    (br_if $compare (i32.lt_u (local.get $at) (i32.load (i32.const {layout.BAKED_TO})))))
  (local.set $pc {load_cell("pc")})
  (block $stop
    (loop $next
      (br_if $stop (i32.eqz (local.tee $slot {layout.SLOT})))
      (local.set $pc (call_indirect (param i32) (result i32) (local.get $pc) (local.get $slot)))
      (br_if $next (i32.eqz (i32.and {load_cell("clock")} {load_cell("due")})))))
  (i32.store (i32.const {CELL["pc"]}) (local.get $pc)))
"""

# Up to $count turns of LDIR or LDDR. It stops short of a guard, of either end of memory and of
# the clock's expiry, and returns how many it did.
_MOVE = f"""
(func (export "move") (param $from i32) (param $to i32) (param $step i32) (param $count i32)
  (param $clock i32) (result i32) (local $left i32) (local $lowest i32) (local $is_near i32)
  (local.set $left (i32.shr_s
    (i32.sub (i32.const {EXPIRED}) (i32.and (local.get $clock) (i32.const {2 * EXPIRED - 1})))
    (i32.const 5)))
  (if (i32.lt_s (local.get $count) (local.get $left)) (then (local.set $left (local.get $count))))
  (local.set $count (local.get $left))
  (local.set $lowest (i32.and (i32.shr_s (local.get $step) (i32.const 31)) (i32.const -7)))
  (local.set $is_near (i32.lt_u
    (i32.mul (i32.sub (local.get $to) (local.get $from)) (local.get $step)) (i32.const 8)))
  (block $done
    (block $by_bytes
      (br_if $by_bytes (local.get $is_near))
      (loop $eight
        (br_if $by_bytes (i32.lt_s (local.get $left) (i32.const 8)))
        (br_if $by_bytes (i32.gt_u {_lowest("from")} (i32.const 0xFFF8)))
        (br_if $by_bytes (i32.gt_u {_lowest("to")} (i32.const 0xFFF8)))
        (br_if $by_bytes (i64.ne (i64.load offset={GUARDS} {_lowest("to")}) (i64.const 0)))
        (i64.store {_lowest("to")} (i64.load {_lowest("from")}))
        {_advanced(8)}
        (br $eight)))
    (loop $one
      (br_if $done (i32.le_s (local.get $left) (i32.const 0)))
      (br_if $done (i32.gt_u (i32.or (local.get $from) (local.get $to)) (i32.const 0xFFFF)))
      (br_if $done (i32.load8_u offset={GUARDS} (local.get $to)))
      (i32.store8 (local.get $to) (i32.load8_u (local.get $from)))
      {_advanced(1)}
      (br $one)))
  (i32.sub (local.get $count) (local.get $left)))
"""

TEXT = f"""
(module
  (memory (export "memory") {layout.PAGES} {layout.PAGES})
  (table (export "units") {layout.SLOTS} {layout.SLOTS} funcref)
  {_RUN}
  {_MOVE})
"""
