//! Limits, signals and failing output. A named pipe stands in for a tool that hangs.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::{BUGGY, Finished, Scratch};

/// A folder in which compiling `hang.c` never ends.
fn hanging() -> Scratch {
    let scratch = Scratch::with("hang.c", "#include \"pipe\"\nint main(void) {}");
    Finished::of(scratch.command("mkfifo").arg("pipe")).exits(0);
    std::fs::create_dir(scratch.path("tmp")).unwrap();
    scratch
}

/// Starts `s2td`, and returns once it is reading the pipe.
fn start(scratch: &Scratch, args: &[&str]) -> (Child, File) {
    // The tests themselves may run with signals ignored, as a background job does.
    let mut command = scratch.command("env");
    command
        .args(["--default-signal", env!("CARGO_BIN_EXE_s2td")])
        .args(args)
        .env("TMPDIR", scratch.path("tmp"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    (child, File::options().write(true).open(scratch.path("pipe")).unwrap())
}

/// The living processes that were started in the folder.
fn processes(scratch: &Scratch) -> Vec<Pid> {
    let folder = scratch.path("").canonicalize().unwrap();
    let here = |path: PathBuf| {
        path.join("cwd").read_link().ok().filter(|cwd| *cwd == folder)?;
        Pid::from_raw(path.file_name()?.to_str()?.parse().ok()?)
    };
    std::fs::read_dir("/proc").unwrap().filter_map(|entry| here(entry.ok()?.path())).collect()
}

#[test]
fn limits_hold_while_the_compiler_hangs() {
    let scratch = hanging();
    for (option, reason) in [("--timeout 0.2", "time limit"), ("--memory-limit 1", "memory limit")]
    {
        let report = scratch.run(&format!("verify hang.c --format json {option}")).exits(3).json();
        assert!(report["reason"].as_str().unwrap().contains(reason), "{report}");
        assert_eq!(processes(&scratch), []);
    }
}

#[test]
fn the_time_limit_holds_while_our_own_code_hangs() {
    let run = hanging().run("verify hang.c --property pipe --timeout 0.1").exits(3);
    assert!(run.stdout.ends_with("\nunknown: the time limit was reached\n"), "{run:#?}");
}

#[test]
fn an_interrupt_leaves_no_process_and_no_file() {
    let scratch = hanging();
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let (mut child, _pipe) = start(&scratch, &["verify", "hang.c"]);
        assert!(processes(&scratch).len() >= 3);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(processes(&scratch), []);
        assert_eq!(scratch.path("tmp").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let scratch = hanging();
    let mut nohup = scratch.command("nohup");
    nohup.args([env!("CARGO_BIN_EXE_s2td"), "verify", "hang.c"]);
    let mut child = nohup.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let pipe = File::options().write(true).open(scratch.path("pipe")).unwrap();
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    drop(pipe);
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_crash_becomes_a_message() {
    let scratch = hanging();
    scratch.write("bug.c", BUGGY);
    for (args, code) in [
        (&["verify", "bug.c", "--property", "pipe"][..], 2),
        (&["check-proof", "pipe", "bug.c"], 3),
    ] {
        let (child, _pipe) = start(&scratch, args);
        let worker = processes(&scratch).into_iter().find(|&pid| pid != Pid::from_child(&child));
        kill_process(worker.unwrap(), Signal::ABORT).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(code));
        assert!(
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap().contains("SIGABRT")
        );
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let scratch = Scratch::with("bug.c", BUGGY);
    assert_eq!(
        Finished::of(scratch.s2td().args(["verify", "bug.c"]).stdout(writer)).exits(1).stderr,
        ""
    );
}

#[test]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::with("bug.c", BUGGY);
    for args in [&["verify", "bug.c"][..], &["--help"]] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Finished::of(scratch.s2td().args(args).stdout(full)).is_refused("No space left");
    }
    assert!(
        scratch
            .run("verify bug.c --html /dev/full")
            .exits(2)
            .stderr
            .contains("cannot write /dev/full")
    );
}

#[test]
fn a_search_that_meets_something_unmodelled_does_the_same_work_in_every_run() {
    // The loop has more paths than a search can try, so only the allowance ends it.
    let source = "#include <s2td.h>
        int main(void) {
          if (s2td_any_bool()) __asm__(\"cpuid\");
          for (unsigned x = 1; s2td_any_bool();) x = s2td_any_bool() ? x + 1 : 3 * x;
        }";
    let scratch = Scratch::with("p.c", source);
    let run = |jobs| {
        let args = format!("verify p.c --jobs {jobs} --format json");
        scratch.run(&args).exits(3).stdout
    };
    let reports = std::thread::scope(|scope| {
        [1, 2, 2].map(|jobs| scope.spawn(move || run(jobs))).map(|thread| thread.join().unwrap())
    });
    assert!(reports[0].contains("assembly"), "{}", reports[0]);
    assert!(reports.iter().all(|report| *report == reports[0]), "{reports:#?}");
}
