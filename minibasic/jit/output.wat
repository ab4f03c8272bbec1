;; PRINT's queue. An item, as in layout.py, has its kind at offset 0, a number at 8 and a string
;; at 16. $queue points at the next; like $seed, it is kept only once its statement is sure.

(func $queue_item (param $kind i32)
  (i32.store (global.get $queue) (local.get $kind))
  (global.set $queue (i32.add (global.get $queue) (i32.const {ITEM_SIZE}))))

(func $queue_number (param $x f64) (param $kind i32)
  (f64.store offset=8 (global.get $queue) (local.get $x))
  (call $queue_item (local.get $kind)))

(func $queue_string (param $text i32) (param $kind i32)
  (i32.store8 offset=16 (global.get $queue) (local.get $text))
  (call $copy (i32.add (global.get $queue) (i32.const 17)) (local.get $text))
  (call $queue_item (local.get $kind)))

(func $queue_tab (param $x f64) (param $kind i32)
  (call $queue_number (f64.convert_i32_u (call $whole (local.get $x) (i32.const {LAST_TAB})))
                      (local.get $kind)))
