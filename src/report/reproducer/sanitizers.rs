//! What makes each kind of violation show in a native run.

use crate::evidence::interpreter::{Bug, Need};
use crate::property::Kind;

const HANDLES: &str = include_str!("../../../runtime/reproducer/handles.c");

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

/// Whether the bug is the use of a pointer that nothing set. New memory then must not be zero.
pub fn needs_garbage(bug: &Bug) -> bool {
    bug.kind == Kind::UninitializedPointer || (bug.kind == Kind::InvalidFree && bug.block.is_none())
}

fn is_about_handles(bug: &Bug) -> bool {
    matches!(bug.kind, Kind::HandleLeak | Kind::UseAfterClose)
}

pub fn flags(bug: &Bug) -> Vec<String> {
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
    let fill = if needs_garbage(bug) { "pattern" } else { "zero" };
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
        // An index that leaves its array but not its block.
        Kind::OutOfBounds if bug.block.is_none() => "array-bounds",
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
        Kind::MemberOverrun => "The copy stays inside its block, where no sanitizer sees it.",
        Kind::HandleLeak => "The run shows where each descriptor is opened, and fails at its exit.",
        _ => return None,
    })
}
