//! `s2td capture`.

use serde_json::Value;

use crate::{Finished, Scratch};

const MAKEFILE: &str = "\
tool: a.o b.o
\techo 'int probe;' > probe.c && cc -c probe.c && rm probe.c
\tcc -MM a.c > a.d
\ttouch tool
%.o: %.c
\t$(CC) -DNAME=in_$* -c $< -o $@
";

fn capture(scratch: &Scratch, args: &str) -> Finished {
    let mut command = scratch.s2td();
    command.env("XDG_CACHE_HOME", scratch.path("cache")).env_remove("MAKEFLAGS");
    Finished::of(command.arg("capture").args(args.split(' ')))
}

#[test]
fn a_makefile_is_captured_and_a_partial_rebuild_loses_nothing() {
    let scratch = Scratch::with("Makefile", MAKEFILE);
    ["a.c", "b.c"].iter().for_each(|name| scratch.write(name, "void NAME(void) {}"));
    capture(&scratch, "-- make -s").exits(0);
    let database = scratch.read("compile_commands.json");
    assert_eq!(serde_json::from_str::<Value>(&database).unwrap().as_array().unwrap().len(), 2);
    let text = scratch.scan(". --verbose").exits(0).stdout;
    assert!(text.contains("in_a at a.c") && text.contains("in_b at b.c"), "{text}");

    assert!(capture(&scratch, "-- make -s").exits(0).stderr.contains("compiled no C"));
    std::fs::remove_file(scratch.path("b.o")).unwrap();
    assert!(
        capture(&scratch, "-- make -s").exits(0).stderr.contains("2, of which this build ran 1")
    );
    capture(&scratch, "-- make -s absent").is_refused("the build failed");
    assert_eq!(scratch.read("compile_commands.json"), database);

    capture(&scratch, "--output Makefile -- make").is_refused("not a compilation database");
    capture(&scratch, "--output none.json -- true").is_refused("compiled no C");
    capture(&scratch, "-- ./absent").is_refused("cannot run ./absent");
}
