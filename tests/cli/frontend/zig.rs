//! Zig's bitcode, which holds the user's code and the standard library under like names.

use std::path::PathBuf;

use super::use_after_free;
use crate::{Finished, Scratch};

const PRELUDE: &str = "const std = @import(\"std\");\nextern fn s2td_any_int() c_int;\n";

impl Scratch {
    /// Compiles `root.zig` to `root.bc`, with the Zig that `scripts/setup --tests` installs.
    fn zig(self) -> Scratch {
        let installed = PathBuf::from("/usr/local/lib/s2td/zig-0.17.1/zig");
        let mut zig = self.command(if installed.exists() { installed } else { "zig".into() });
        zig.env("ZIG_GLOBAL_CACHE_DIR", PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("zig"));
        zig.args(["build-obj", "-lc", "-fllvm", "-fno-emit-bin", "-femit-llvm-bc=root.bc"]);
        Finished::of(zig.arg("root.zig")).exits(0);
        self
    }
}

fn zig(text: &str) -> Scratch {
    Scratch::with("root.zig", text).zig()
}

#[test]
fn a_list_is_proved() {
    zig(include_str!("../../../examples/list.zig")).run("verify root.bc --timeout 60").exits(0);
}

#[test]
fn a_list_that_reads_a_destroyed_node_is_refuted() {
    let [advance, destroy] = ["        head = node.next;\n", "        allocator.destroy(node);\n"];
    let text = include_str!("../../../examples/list.zig")
        .replace(&[advance, destroy].concat(), &[destroy, advance].concat());
    assert_eq!(zig(&text).bug("root.bc"), use_after_free(18));
}

#[test]
fn a_users_file_is_not_taken_for_the_librarys_or_for_the_root() {
    let root = "const debug = @import(\"debug.zig\");
        export fn prints() void { debug.print(s2td_any_int()); }
        export fn quits() void { debug.dontPanic(); }
        pub fn main() void { debug.main(); @panic(\"the root's\"); }";
    let scratch = Scratch::with("root.zig", format!("{PRELUDE}{root}"));
    let own = "pub fn print(n: c_int) void { _ = n + 1; }
        pub fn dontPanic() noreturn { @import(\"std\").c.exit(0); }
        pub fn main() void {}";
    scratch.write("debug.zig", own);
    let scratch = scratch.zig();
    assert_eq!(scratch.bug("root.bc --entry prints"), ("assertion".into(), 1));
    assert_eq!(scratch.bug("root.bc"), ("assertion".into(), 6));
    scratch.run("verify root.bc --entry quits").exits(0);
}

#[test]
fn a_panic_is_a_failure_whoever_handles_it() {
    let handlers =
        ["pub const panic = std.debug.FullPanic(quit);", "pub const panic = std.debug.no_panic;"];
    let rest = "fn quit(_: []const u8, _: ?usize) noreturn { std.c.exit(1); }
        export fn panics() void { if (s2td_any_int() == 5) @panic(\"five\"); }
        export fn overflows() c_int { return s2td_any_int() + 1; }";
    for handler in handlers {
        let scratch = zig(&format!("{PRELUDE}{handler}\n{rest}"));
        for entry in ["panics", "overflows"] {
            assert_eq!(
                scratch.bug(&format!("root.bc --entry {entry}")).0,
                "assertion",
                "{handler}"
            );
        }
    }
}

#[test]
fn a_function_that_only_looks_like_a_handler_is_followed() {
    let text = "fn quit(_: []const u8, _: ?usize) noreturn { std.c.exit(1); }
        export fn go() void { if (s2td_any_int() == 5) quit(\"five\", null); }";
    zig(&format!("{PRELUDE}{text}")).run("verify root.bc --entry go").exits(0);
}

#[test]
fn a_handler_that_is_an_alias_is_never_called_safe() {
    let text = "fn leave() noreturn { std.c.exit(1); }
        fn leaveAt(_: usize, _: usize) noreturn { std.c.exit(1); }
        pub const panic = struct {
            OTHERS
            pub const integerOverflow = leave;
            pub const reachedUnreachable = leave;
            pub const outOfBounds = leaveAt;
        };
        export fn overflows() c_int { return s2td_any_int() + 1; }
        export fn indexes(at: usize) u8 { return ([_]u8{ 1, 2 })[at]; }
        export fn denies() void { unreachable; }
        export fn quits() void { if (s2td_any_int() == 5) { @branchHint(.cold); leave(); } }";
    let others = "call sentinelMismatch unwrapError startGreaterThanEnd inactiveUnionField \
        sliceCastLenRemainder unwrapNull castToNull incorrectAlignment invalidErrorCode \
        unexpectedErrorCode integerOutOfBounds shlOverflow shrOverflow divideByZero \
        exactDivisionRemainder integerPartOutOfBounds corruptSwitch shiftRhsTooBig \
        invalidEnumValue forLenMismatch copyLenMismatch memcpyAlias noreturnReturned \
        loadUninstantiableType";
    let alias = |name| format!("pub const {name} = std.debug.no_panic.{name};");
    let text = text.replace("OTHERS", &others.split(' ').map(alias).collect::<String>());
    let scratch = zig(&format!("{PRELUDE}{text}"));
    for (entry, status) in [("overflows", 1), ("indexes", 3), ("denies", 3), ("quits", 0)] {
        scratch.run(&format!("verify root.bc --entry {entry}")).exits(status);
    }
}
