//! Functions of the C library that a native run must not really call.

use super::definitions::{list, string};
use crate::evidence::interpreter::Bug;
use crate::ir::{Function, Origin, Program};

/// These would change files, reach other processes or use the network, with arguments that a
/// search has chosen. None writes to the program's memory.
const ACTING: &str = "\
    remove rename renameat unlink unlinkat rmdir mkdir mkdirat link linkat symlink symlinkat mkfifo \
    mknod truncate truncate64 chmod fchmod fchmodat chown fchown lchown fchownat utime utimes \
    utimensat futimens chroot system fork vfork daemon execl execle execlp execv execve execvp \
    kill killpg setuid setgid seteuid setegid bind listen accept connect send sendto sendmsg syslog \
    vsyslog pclose";
/// These would give other values than the run got. `rand` and its like are inputs by themselves.
const RANDOM: &str = "arc4random arc4random_uniform";
const RANDOM_FLOAT: &str = "drand48";

/// Definitions of those that the program uses. Each returns what it did in the run.
pub fn definitions(program: &Program, bug: &Bug) -> String {
    let models = program.functions.iter().zip(0..).filter(|(it, _)| it.origin == Origin::Library);
    let define = |(function, index): (&Function, usize)| {
        let name = function.name.as_str();
        let results = bug.answers.iter().filter(|answer| answer.0.index() == index);
        let values = |last: &str| {
            list(results.clone().map(|answer| format!("{}u", answer.1 as u64)).chain([last.into()]))
        };
        let (result, body) = match name {
            "popen" => {
                ("void *", format!("NEXT({});\n  return next ? tmpfile() : 0;", values("0")))
            }
            RANDOM_FLOAT => {
                let float = "(union { unsigned long long bits; double value; }){next}.value";
                ("double ", format!("NEXT({});\n  return {float};", values("0")))
            }
            _ if is_among(RANDOM, name) => {
                ("long ", format!("NEXT({});\n  return next;", values("0")))
            }
            _ if is_among(ACTING, name) => {
                ("long ", format!("NEXT({});\n  return next;", values("-1")))
            }
            _ => return None,
        };
        let (head, label) = (format!("{result}stand_in{index}(void)"), string(name.as_bytes()));
        Some(format!("{head} __asm__({label});\n{head} {{\n  {body}\n}}\n"))
    };
    models.filter_map(define).collect::<Vec<_>>().join("\n")
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|it| it == name)
}
