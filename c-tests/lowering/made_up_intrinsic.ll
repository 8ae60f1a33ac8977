; LLVM verifies no signature for an intrinsic that it does not know.
; expect: unknown
; reason: llvm.lifetime.middle
declare void @llvm.lifetime.middle()

define i32 @main() {
  call void @llvm.lifetime.middle()
  ret i32 0
}
