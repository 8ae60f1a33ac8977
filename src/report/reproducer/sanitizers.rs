//! What makes each kind of violation show in a native run.

use crate::evidence::interpreter::{Bug, Garbage, Need};
use crate::ir::Program;
use crate::property::Kind;
use crate::report::world::model_name;

const HANDLES: &str = include_str!("../../../runtime/reproducer/handles.c");
const MEMBERS: &str = include_str!("../../../runtime/reproducer/members.c");
const WIDE: &str = include_str!("../../../runtime/reproducer/wide.c");

/// The macros of `members.c`, and the functions that each can overload.
const OVERLOADED: [(&str, &str); 9] = [
    ("S2TD_COPIES", "memcpy memmove mempcpy"),
    ("S2TD_COMPARES", "memcmp bcmp"),
    ("S2TD_FILLS", "memset"),
    ("S2TD_MEASURES", "strlen"),
    ("S2TD_COPIES_TEXT", "strcpy stpcpy strcat"),
    ("S2TD_COPIES_LIMITED", "strncpy stpncpy"),
    ("S2TD_APPENDS_LIMITED", "strncat"),
    ("S2TD_PRINTS", "sprintf"),
    ("S2TD_PRINTS_LIMITED", "snprintf"),
];

/// The macros of `handles.c`, and the functions that each wraps.
const WRAPPED: [(&str, &str); 7] = [
    ("MAKES_DESCRIPTOR", "open open64 openat openat64 creat creat64 mkstemp mkstemp64"),
    ("COPIES_DESCRIPTOR", "dup"),
    ("USES_DESCRIPTOR", "read write pread pwrite lseek lseek64 fstat fstat64 fsync fdopen isatty"),
    ("CLOSES_DESCRIPTOR", "close"),
    ("MAKES_DIRECTORY", "opendir"),
    ("USES_DIRECTORY", "readdir readdir64 rewinddir dirfd"),
    ("CLOSES_DIRECTORY", "closedir"),
];

/// The function of the library that has left a member or a row, if that is the bug.
fn overrunning_call(bug: &Bug) -> Option<&str> {
    let is_inside =
        matches!(bug.kind, Kind::OutOfBounds | Kind::MemberOverrun) && bug.block.is_none();
    Some(bug.message.strip_prefix('`').filter(|_| is_inside)?.split_once('`')?.0)
}

/// What each source file must start with, for the native run to see the bug.
pub fn prelude(bug: &Bug) -> Option<String> {
    let name = overrunning_call(bug)?;
    let (role, _) = OVERLOADED.iter().find(|it| it.1.split(' ').any(|it| it == name))?;
    Some(format!("{MEMBERS}\n{role}({name})\n"))
}

/// Empty unless the run ends in a function that handles wide text.
pub fn wide_functions(program: &Program, bug: &Bug) -> String {
    let unfinished = bug.exchanges.iter().filter(|exchange| exchange.result.is_none());
    let is_wide =
        |name: &str| ["wc", "wmem", "printf", "format"].iter().any(|it| name.contains(it));
    match unfinished.map(|exchange| model_name(program, exchange)).any(is_wide) {
        true => WIDE.into(),
        false => String::new(),
    }
}

fn is_about_handles(bug: &Bug) -> bool {
    matches!(bug.kind, Kind::HandleLeak | Kind::UseAfterClose)
}

pub fn flags(bug: &Bug, garbage: Garbage) -> Vec<String> {
    if let Some(unset) = &bug.unset {
        // A value that goes to the C library is seen only if arguments are checked. That would
        // also stop at a mere copy, so it is off otherwise.
        let no = if unset.need == Need::Output { "" } else { "no-" };
        let arguments = format!("-f{no}sanitize-memory-param-retval");
        return vec![
            "-fsanitize=memory".into(),
            "-fsanitize-memory-track-origins".into(),
            arguments,
        ];
    }
    let fill = if garbage == Garbage::Pattern { "pattern" } else { "zero" };
    let mut flags =
        vec!["-fsanitize=address,undefined".into(), format!("-ftrivial-auto-var-init={fill}")];
    flags.extend(fatal_checks(bug).map(|checks| format!("-fno-sanitize-recover={checks}")));
    if is_about_handles(bug) {
        let names = WRAPPED.iter().flat_map(|(_, names)| names.split(' '));
        flags.push(names.fold("-Wl".into(), |flag, name| format!("{flag},--wrap={name}")));
    }
    flags
}

/// The checks of UndefinedBehaviorSanitizer that show the bug, and so must end the run.
fn fatal_checks(bug: &Bug) -> Option<&'static str> {
    Some(match bug.kind {
        Kind::InvalidShift => "shift",
        Kind::MisalignedAccess => "alignment",
        Kind::InvalidConversion => "float-cast-overflow",
        Kind::InvalidArrayLength => "vla-bound",
        Kind::InvalidValue => "bool,enum",
        Kind::BrokenPromise => "builtin,alignment,nonnull-attribute,returns-nonnull-attribute",
        // An index may leave its array but not its block, or land far beyond the red zone.
        Kind::OutOfBounds => "array-bounds",
        _ => return None,
    })
}

/// Empty unless the bug is about a descriptor or a directory.
pub fn handles(bug: &Bug) -> String {
    if !is_about_handles(bug) {
        return String::new();
    }
    let wrappers = WRAPPED.iter().map(|(role, names)| {
        names.split(' ').map(|name| format!("{role}({name})\n")).collect::<String>()
    });
    let looks = u8::from(bug.kind == Kind::HandleLeak);
    format!("#define LOOKS_FOR_OPEN_HANDLES {looks}\n{HANDLES}\n{}", wrappers.collect::<String>())
}

/// Why the native run may show less than the report does.
pub fn caveat(bug: &Bug) -> Option<&'static str> {
    Some(match bug.kind {
        Kind::MemoryLeak | Kind::UnfreedMemory => {
            "LeakSanitizer names where the block was allocated. It is told to ignore the stack."
        }
        Kind::UninitializedValue => {
            "MemorySanitizer needs a 64-bit target, and takes what other libraries write as unwritten."
        }
        Kind::MisalignedAccess => "A native block may happen to be aligned better than it must be.",
        _ if overrunning_call(bug).is_some() && prelude(bug).is_none() => {
            "The call may stay inside its block, where no sanitizer sees it."
        }
        Kind::HandleLeak => "The run shows where each descriptor is opened, and fails at its exit.",
        _ => return None,
    })
}
