; An optimiser has moved a signed addition above its test. The sum that overflows is discarded.
; expect: unsafe null-dereference
declare i32 @s2td_any_int()

define i32 @main() {
  %n = call i32 @s2td_any_int()
  %next = add nsw i32 %n, 1
  %last = icmp eq i32 %n, 2147483647
  %kept = select i1 %last, i32 0, i32 %next
  br i1 %last, label %fails, label %ends
fails:
  store i32 %kept, ptr null
  br label %ends
ends:
  ret i32 0
}
