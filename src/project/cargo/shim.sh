# Records this command beside the folder of the build script that runs it, and then runs it.
# s2td sets `root`, `shims` and `compiler` above.
case $OUT_DIR in "$root"/*)
  mkdir -p "$OUT_DIR.commands" &&
    printf '%s\0' "$PWD" "$compiler" "$@" >"$(mktemp "$OUT_DIR.commands/XXXXXXXX")"
esac
case $PATH in *"$shims:"*) PATH=${PATH%%"$shims:"*}${PATH#*"$shims:"} ;; esac
exec "$compiler" "$@"
