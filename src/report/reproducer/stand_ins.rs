//! The system as the run has met it: its input, its variables, and the results of its calls.

use super::definitions::list;
use crate::evidence::interpreter::{Bug, Exchange};
use crate::ir::{Function, Origin, Program, Type};
use crate::report::world::{OPENS_DESCRIPTOR, OPENS_STREAM, World, model_name};
use crate::text::quoted;

const SYSTEM: &str = include_str!("../../../runtime/reproducer/system.c");

/// These would change files, reach other processes or use the network, with arguments that a
/// search has chosen, or they need something that such a call would have made.
const ACTING: &str = "\
    remove rename renameat unlink unlinkat rmdir mkdir mkdirat link linkat symlink symlinkat \
    mkfifo mkfifoat mknod mknodat truncate truncate64 ftruncate ftruncate64 chmod fchmod fchmodat \
    chown fchown lchown fchownat utime utimes futimes utimensat futimens chroot chdir fchdir \
    access euidaccess faccessat system pclose fork vfork daemon execl execle execv execve wait \
    waitpid wait4 kill killpg setpriority setpgid setuid setgid seteuid setegid setreuid setregid \
    setresuid setresgid setgroups initgroups sethostname clock_settime bind listen connect \
    shutdown setsockopt send sendto sendmsg recv recvfrom syslog vsyslog";

/// The other names of a model. Those with a `?` may be the program's own.
const ALIASES: [(&str, &str); 14] = [
    ("execl", "?execlp"),
    ("execv", "?execvp"),
    ("execve", "?execvpe"),
    ("utimes", "?lutimes"),
    ("fopen", "fopen64"),
    ("freopen", "freopen64"),
    ("tmpfile", "tmpfile64"),
    ("open", "open64"),
    ("openat", "openat64"),
    ("creat", "creat64"),
    ("__open_2", "__open64_2"),
    ("mkstemp", "mkstemp64"),
    ("mkostemp", "mkostemp64"),
    ("mkstemps", "mkstemps64"),
];

/// Later calls depend on these having really been made, unless they fail.
const REAL: &str = "dup dup2 dup3 fcntl lseek lseek64 read pread pread64 getchar putchar alarm";
/// These take effect even if they fail.
const CLOSING: [&str; 3] = ["close", "fclose", "closedir"];

/// What a stand-in does at one call. Each is a constant of `system.c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Deed {
    /// Leaves it to the real function.
    Passes,
    Answers,
    /// Calls the real function, and then answers.
    Overrules,
    OpensStream,
    Reopens,
    OpensDescriptor,
    GivesArgument,
}

fn is_in(names: &str, name: &str) -> bool {
    names.split(' ').any(|it| it == name)
}

/// What a call that succeeds must do in place of the real one, if that must never be made.
fn harmless_deed(name: &str) -> Option<Deed> {
    Some(match name {
        "freopen" => Deed::Reopens,
        "mkdtemp" => Deed::GivesArgument,
        _ if OPENS_STREAM.contains(&name) => Deed::OpensStream,
        _ if OPENS_DESCRIPTOR.contains(&name) => Deed::OpensDescriptor,
        _ if is_in(ACTING, name) => Deed::Answers,
        _ => return None,
    })
}

fn deed(model: &Function, exchange: &Exchange) -> Deed {
    let name = model.name.as_str();
    let takes_pointer =
        model.params.iter().any(|it| model.registers[it.index()].ty == Type::Pointer);
    let is_filled_in = !exchange.outputs.is_empty() && exchange.pieces.is_empty();
    match harmless_deed(name) {
        _ if exchange.error.is_some() && CLOSING.contains(&name) => Deed::Overrules,
        // A read that fails after some bytes gives those.
        _ if exchange.error.is_some() && exchange.pieces.is_empty() => Deed::Answers,
        Some(deed) => deed,
        None if exchange.result.is_none() || is_in(REAL, name) || CLOSING.contains(&name) => {
            Deed::Passes
        }
        None if model.results == [Type::Pointer] || (takes_pointer && !is_filled_in) => {
            Deed::Passes
        }
        None => Deed::Answers,
    }
}

/// Whether the call has given a struct or a text that no stand-in gives.
pub fn is_beyond(program: &Program, exchange: &Exchange) -> bool {
    let model = &program.functions[exchange.model.index()];
    model.results == [Type::Pointer]
        && exchange.is_particular
        && exchange.pieces.is_empty()
        && !model_name(program, exchange).starts_with("__s2td")
        && deed(model, exchange) == Deed::Passes
}

pub fn definitions(program: &Program, bug: &Bug, world: &World) -> String {
    let mut texts = Vec::new();
    let models =
        || program.functions.iter().enumerate().filter(|it| it.1.origin == Origin::Library);
    for (index, model) in models() {
        let calls = bug.exchanges.iter().enumerate().filter(|it| it.1.model.index() == index);
        let name = model.name.as_str();
        // A name of C++ is not its symbol, variable arguments cannot be passed on, and no jump can
        // return to a stand-in.
        let is_plain = name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
            && !name.starts_with("__s2td")
            && !["printf", "scanf", "setjmp"].iter().any(|part| name.contains(part));
        let differs = calls.clone().any(|call| deed(model, call.1) != Deed::Passes);
        if name == "getaddrinfo" {
            // It would ask a name server, and no stand-in can give its list.
            texts.push(stand_in(name, "long", Vec::new(), Deed::Answers));
        } else if name.starts_with("pthread_") && calls.clone().any(|it| it.1.culprit == Some(0)) {
            // No sanitizer looks at the object that it is given.
            let reading = format!("{{{:?}, .reads = 1}}", Deed::Passes);
            texts.push(format!("STEPS({name}) = {{{reading}}};\nSTAND_IN(long, {name}, {name})\n"));
        } else if harmless_deed(name).is_some() || (is_plain && differs) {
            let steps = calls
                .map(|(index, call)| step(deed(model, call), call, world.text_of(Some(index))));
            let result = if name == "drand48" { "double" } else { "long long" };
            texts.push(stand_in(
                name,
                result,
                steps.collect(),
                harmless_deed(name).unwrap_or(Deed::Passes),
            ));
        }
    }
    // The file streams of C++ are built on it.
    let uses = |part: &str| models().any(|it| it.1.name.contains(part));
    if (uses("fstream") || uses("filebuf"))
        && !program.functions.iter().any(|it| it.name == "fopen")
    {
        texts.push(stand_in("fopen", "long long", Vec::new(), Deed::OpensStream));
    }
    if texts.is_empty()
        && bug
            .exchanges
            .iter()
            .all(|exchange| exchange.result.is_none() && exchange.pieces.is_empty())
    {
        return String::new();
    }
    let variables = world.variables.iter().map(|&(_, name, value)| match value {
        Some(value) => format!("  setenv({}, {}, 1);\n", quoted(name), quoted(value)),
        None => format!("  unsetenv({});\n", quoted(name)),
    });
    format!(
        "{SYSTEM}\n__attribute__((constructor(101))) static void set_the_scene(void) {{\n  \
         begin((struct text)TEXT({}));\n{}}}\n\n{}",
        quoted(world.text_of(None)),
        variables.collect::<String>(),
        texts.join("\n")
    )
}

/// An initialiser of a `struct step`.
fn step(deed: Deed, call: &Exchange, text: &[u8]) -> String {
    let mut fields = vec![format!("{deed:?}")];
    if deed != Deed::Passes {
        fields.extend(call.result.map(|result| format!(".result = {}u", result as u64)));
        fields.extend(call.error.map(|error| format!(".error = {error}")));
        fields.extend(call.culprit.map(|index| format!(".reads = {}", index + 1)));
        let output = call.outputs.first().filter(|_| deed == Deed::Answers);
        fields.extend(
            output.map(|(index, offset, _)| format!(".fills = {}, .offset = {offset}", index + 1)),
        );
        let bytes = output.map_or(text, |output| &output.2);
        fields.extend((!bytes.is_empty()).then(|| format!(".text = TEXT({})", quoted(bytes))));
    }
    format!("{{{}}}", fields.join(", "))
}

/// Defines `name` and its aliases. After its `steps`, the run is past the violation.
fn stand_in(name: &str, result: &str, mut steps: Vec<String>, afterwards: Deed) -> String {
    steps.push(format!("{{{afterwards:?}, .result = -1}}"));
    let mut text = format!(
        "STEPS({name}) = {{{}}};\nSTAND_IN({result}, {name}, {name})\n",
        list(steps.into_iter())
    );
    for (_, alias) in ALIASES.iter().filter(|it| it.0 == name) {
        let weak = if alias.starts_with('?') { "__attribute__((weak)) " } else { "" };
        text += &format!("{weak}STAND_IN({result}, {name}, {})\n", alias.trim_start_matches('?'));
    }
    text
}
