# Records this command, and then runs it. For a build script, the record lies beside its folder.
# s2td sets `root`, `shims` and `compiler` above.
records=$S2TD_RECORDS
case $OUT_DIR in "$root"/*) records=$OUT_DIR.commands ;; esac
if [ -n "$records" ] && mkdir -p "$records"; then
  printf '%s\0' "$PWD" "$compiler" "$@" >"$(mktemp "$records/XXXXXXXX")"
fi
case $PATH in *"$shims:"*) PATH=${PATH%%"$shims:"*}${PATH#*"$shims:"} ;; esac
exec "$compiler" "$@"
