; A sum that is returned was computed by the source, whatever passes have run.
; expect: unsafe signed-overflow
; options: --check overflow
declare i32 @s2td_any_int()

define i32 @main() {
  %n = call i32 @s2td_any_int()
  %next = add nsw i32 %n, 1
  ret i32 %next
}
