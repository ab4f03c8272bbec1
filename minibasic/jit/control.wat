;; The stack of FOR and GOSUB. A frame, as in layout.py, has the address of its loop's variable at
;; offset 0, a label at 4, the step at 8 and the last value at 16. $top points at the newest.

(func $require_room
  (if (i32.ge_u (global.get $top) (i32.const {CROWDED_STACK})) (then (drop (call $fail)))))

(func $push (param $variable i32) (param $label i32)
  (global.set $top (i32.add (global.get $top) (i32.const {FRAME_SIZE})))
  (i32.store (global.get $top) (local.get $variable))
  (i32.store offset=4 (global.get $top) (local.get $label)))

(func $below (param $frame i32) (result i32)
  (i32.sub (local.get $frame) (i32.const {FRAME_SIZE})))

(func $is_loop (param $frame i32) (result i32)
  (i32.gt_s (i32.load (local.get $frame)) (i32.const {SUBROUTINE})))

;; From this frame down, the first that is the variable's loop, or is no loop.
(func $search (param $frame i32) (param $variable i32) (result i32)
  (loop $down
    (if (i32.and (call $is_loop (local.get $frame))
                 (i32.ne (i32.load (local.get $frame)) (local.get $variable)))
      (then (local.set $frame (call $below (local.get $frame))) (br $down))))
  (local.get $frame))

(func $enter_loop (param $variable i32) (param $body i32) (param $last f64) (param $step f64)
  (local $older i32)
  (local.set $older (call $search (global.get $top) (local.get $variable)))
  (if (call $is_loop (local.get $older)) (then (global.set $top (call $below (local.get $older)))))
  (call $push (local.get $variable) (local.get $body))
  (f64.store offset=8 (global.get $top) (local.get $step))
  (f64.store offset=16 (global.get $top) (local.get $last)))

;; What NEXT would make of this frame's variable.
(func $stepped (param $frame i32) (result f64)
  (if (i32.le_s (i32.load (local.get $frame)) (i32.const {FOREIGN_LOOP})) (then (return (call $fail))))
  (call $add (f64.load (i32.load (local.get $frame))) (f64.load offset=8 (local.get $frame))))

;; NEXT. Whether the loop goes on; it is then the top frame.
(func $step_loop (param $frame i32) (param $count f64) (result i32)
  (f64.store (i32.load (local.get $frame)) (local.get $count))
  (global.set $top (local.get $frame))
  (if (select (f64.ge (local.get $count) (f64.load offset=16 (local.get $frame)))
              (f64.le (local.get $count) (f64.load offset=16 (local.get $frame)))
              (f64.lt (f64.load offset=8 (local.get $frame)) (f64.const 0)))
    (then (return (i32.const 1))))
  (global.set $top (call $below (local.get $frame)))
  (i32.const 0))

;; RETURN, out of loops that are still open. Gives the label to go on from.
(func $unwind (result i32)
  (local $frame i32)
  (local.set $frame (call $search (global.get $top) (i32.const {SUBROUTINE})))
  (if (i32.ne (i32.load (local.get $frame)) (i32.const {SUBROUTINE}))
    (then (drop (call $fail)) (return (i32.const 0))))
  (global.set $top (call $below (local.get $frame)))
  (i32.load offset=4 (local.get $frame)))
