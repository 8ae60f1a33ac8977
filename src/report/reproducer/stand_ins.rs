//! Functions of the C library that a native run must not really call.

use super::definitions::{list, string};
use crate::evidence::interpreter::Bug;
use crate::ir::{Origin, Program};

/// These would change files, reach other processes or use the network, with arguments that a
/// search has chosen. After `=` comes another name of the same model.
const ACTING: &str = "\
    remove rename renameat unlink unlinkat rmdir mkdir mkdirat link linkat symlink symlinkat \
    mkfifo mkfifoat mknod mknodat truncate truncate64 ftruncate ftruncate64 chmod fchmod fchmodat \
    chown fchown lchown fchownat utime utimes utimensat futimens chroot system pclose fork vfork \
    daemon execl=execlp execle execv=execvp execve=execvpe kill killpg setpriority setuid setgid \
    seteuid setegid setgroups initgroups sethostname bind listen accept accept4 connect send \
    sendto sendmsg syslog vsyslog";

/// Definitions of those that the program uses. Each returns what it did in the run, as do the
/// random numbers that are no inputs by themselves.
pub fn definitions(program: &Program, bug: &Bug) -> String {
    let mut texts = Vec::new();
    let models = program.functions.iter().zip(0..).filter(|(it, _)| it.origin == Origin::Library);
    for (function, index) in models {
        let name = function.name.as_str();
        let acting = ACTING.split(' ').find(|names| names.split('=').next() == Some(name));
        let (result, afterwards, value) = match name {
            "popen" => ("void *", "0", "next ? tmpfile() : 0"),
            // It would ask a name server, and no stand-in can give its list.
            "getaddrinfo" => ("int ", "0", "-1"),
            "drand48" => {
                ("double ", "0", "(union { unsigned long long bits; double value; }){next}.value")
            }
            "arc4random" | "arc4random_uniform" => ("long ", "0", "next"),
            _ if acting.is_some() => ("long ", "-1", "next"),
            _ => continue,
        };
        let answers = bug.answers.iter().filter(|answer| answer.0.index() == index);
        let values = list(answers.map(|it| format!("{}u", it.1 as u64)).chain([afterwards.into()]));
        for (name, number) in acting.unwrap_or(name).split('=').zip(0..) {
            let head = format!("{result}stand_in{index}_{number}(void)");
            // The program may have a function of its own under the other name.
            let weak = if number > 0 { "__attribute__((weak)) " } else { "" };
            texts.push(format!(
                "{weak}{head} __asm__({});\n{head} {{\n  NEXT({values});\n  return {value};\n}}\n",
                string(name.as_bytes())
            ));
        }
    }
    texts.join("\n")
}
