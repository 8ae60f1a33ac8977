; expect: safe
; Both phis read the values of the round before.
declare void @reach_error()

define i32 @main() {
entry:
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %b, %loop ]
  %b = phi i32 [ 2, %entry ], [ %a, %loop ]
  %first = phi i1 [ true, %entry ], [ false, %loop ]
  br i1 %first, label %loop, label %done
done:
  %swapped = icmp sgt i32 %a, %b
  br i1 %swapped, label %good, label %bad
good:
  ret i32 0
bad:
  call void @reach_error()
  unreachable
}
