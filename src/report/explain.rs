//! What each kind of violation means and how it is usually repaired, and what to do about an unknown.

use super::checks;
use crate::property::Kind;

/// The summary and the page for the verdict of that name.
pub const UNKNOWN: [&str; 2] = [
    "No violation: a verdict for which neither a proof nor a bug was found.",
    include_str!("unknown.txt"),
];

/// One sentence.
pub fn summary(kind: Kind) -> &'static str {
    parts(kind)[0]
}

/// The page that `s2td explain` prints.
pub fn page(kind: Kind) -> String {
    let [summary, example, advice] = parts(kind);
    let example: String = example.lines().map(|line| format!("    {line}\n")).collect();
    let (name, property) = (kind.name(), kind.property());
    let check =
        checks::needed_for(kind).map(|check| format!("\n`--check {check}` looks for it.\n"));
    let check = check.unwrap_or_default();
    format!("{name} (violates {property})\n\n{summary}\n\n{example}\n{advice}\n{check}")
}

fn parts(kind: Kind) -> [&'static str; 3] {
    match kind {
        Kind::Assertion => [
            "An assertion fails, or an error function is called.",
            "int n = s2td_any_int();\nassert(n != 7);",
            "Either the code or the assertion is wrong. If the inputs shown cannot occur, exclude\n\
             them with s2td_assume.",
        ],
        Kind::NullDereference => [
            "Memory is read, written or called through a null pointer.",
            "struct node *n = find(list, key);\nreturn n->value;",
            "Test the pointer first. With --malloc-may-fail, that goes for every allocation.",
        ],
        Kind::UseAfterFree => [
            "A heap block is read or written after it was freed.",
            "free(n);\nn = n->next;",
            "Read what you need before the free. Look for other pointers to the block, and remember\n\
             that realloc frees the old one.",
        ],
        Kind::UseAfterScope => [
            "A local variable is used through a pointer after its block or function has ended.",
            "int *p;\n{ int x = 1; p = &x; }\nreturn *p;",
            "Declare the variable in an outer scope, or put the object on the heap.",
        ],
        Kind::OutOfBounds => [
            "An access lies, wholly or in part, outside the block that its pointer came from.",
            "char *copy = malloc(strlen(s));\nstrcpy(copy, s);",
            "Compare the offset with the size in the report. Common causes are <= in a loop, no room\n\
             for a terminator, sizeof of a pointer, and a size that wrapped around.",
        ],
        Kind::UninitializedPointer => [
            "A pointer that was never given a value is read, written or called through.",
            "struct node *n = malloc(sizeof *n);\nreturn n->next->value;",
            "Set the pointer on every path. malloc does not clear memory; calloc does.",
        ],
        Kind::InvalidPointer => [
            "A pointer that points into no object is used, or data is called as a function.",
            "int *p = (int *)0x12345678;\n*p = 1;",
            "Look for a number cast to a pointer, or a pointer overwritten through a union. Device\n\
             memory has to be modelled as an object.",
        ],
        Kind::WriteToConstant => [
            "A string literal or a constant object is written to.",
            "char *s = \"text\";\ns[0] = 'T';",
            "Write to a copy: char s[] = \"text\".",
        ],
        Kind::OverlappingCopy => [
            "The source and the destination of memcpy overlap.",
            "memcpy(buffer, buffer + 1, 7);",
            "Use memmove.",
        ],
        Kind::DoubleFree => [
            "A heap block is freed twice.",
            "free(a->name);\nfree(b->name);  /* the same block */",
            "Give each block one owner, or set the pointer to NULL once it is freed.",
        ],
        Kind::InvalidFree => [
            "Something is freed that is not the start of a heap block.",
            "char *p = malloc(8);\nfree(p + 1);",
            "Free exactly the pointer that the allocator returned: no variable, literal or member.",
        ],
        Kind::MismatchedFree => [
            "A block is released by a function of another allocator than the one that made it.",
            "int *p = new int[4];\ndelete p;",
            "Pair malloc with free, new with delete, new[] with delete[] and fopen with fclose. Hand\n\
             memory back to the language that allocated it.",
        ],
        Kind::MemoryLeak => [
            "No global and no variable in scope leads to a heap block any more.",
            "char *p = malloc(8);\np = NULL;",
            "The report points at the statement that lost the block: an assignment, a return, or the\n\
             free of the block that held the last pointer. Free the block before that.",
        ],
        Kind::UnfreedMemory => [
            "A heap block is still allocated when the program ends.",
            "static char *cache;\nint main(void) { cache = malloc(8); }",
            "Free it on every way out, exit and abort included, or do not ask for --check cleanup.",
        ],
        Kind::SignedOverflow => [
            "The result of signed arithmetic does not fit its type.",
            "int middle = (low + high) / 2;",
            "Test the operands first, rearrange the sum, or compute in a wider or unsigned type.",
        ],
        Kind::DivisionByZero => [
            "The right operand of an integer division or remainder is zero.",
            "return total / count;",
            "Handle the zero case first.",
        ],
        Kind::UninitializedValue => [
            "A value that was never written decides a branch or an address, or leaves the program.",
            "int sum;\nsum += 1;\nprintf(\"%d\", sum);",
            "Give it a value on every path. Copying such a value is no violation.",
        ],
        Kind::InvalidShift => [
            "A shift amount is negative, or not below the width of the type.",
            "unsigned mask = 1u << 32;",
            "Test the amount first, or shift a wider type.",
        ],
        Kind::MisalignedAccess => [
            "Memory is read or written at an address that its type does not allow.",
            "int n = *(int *)(bytes + 1);",
            "Copy the bytes with memcpy, or in Rust use read_unaligned.",
        ],
        Kind::InvalidConversion => [
            "A floating-point number is converted to an integer type that cannot hold it.",
            "int n = (int)1e10;",
            "Compare it with the limits of the type first, and rule out NaN.",
        ],
        Kind::InvalidArrayLength => [
            "A variable-length array has a length below 1.",
            "int n = 0, numbers[n];",
            "Handle the empty case before the declaration.",
        ],
        Kind::MemberOverrun => [
            "A copy or a fill starts in one member of a struct, and goes on into the next.",
            "memcpy(account.name, text, sizeof account);",
            "Use the size of the member. To write several, start from a pointer to the struct.",
        ],
        Kind::InvalidValue => [
            "A value is not one that its type allows.",
            "let flag: bool = unsafe { transmute(2u8) };",
            "Check the bits before they get the type, as try_from and char::from_u32 do.",
        ],
        Kind::InvalidOffset => [
            "Pointer arithmetic that must stay inside a live block leaves it.",
            "let far = unsafe { cells.as_ptr().add(1000) };",
            "Check the distance first, or use wrapping_add.",
        ],
        Kind::WrongLayout => [
            "A block goes back to Rust's allocator with another size or alignment than it has.",
            "drop(unsafe { Vec::from_raw_parts(start, length, wrong_capacity) });",
            "Keep the layout that the block was allocated with, and give that one back.",
        ],
        Kind::BrokenPromise => [
            "Something that the compiler was told to rely on is false.",
            "if (n < 0) __builtin_unreachable();",
            "Check the condition in place of assuming it, or make sure that callers meet it.",
        ],
        Kind::HandleLeak => [
            "A file descriptor or a directory is still open, and the program has lost it.",
            "return open(path, O_RDONLY) >= 0;",
            "Close it on every way out.",
        ],
        Kind::UseAfterClose => [
            "A file descriptor or a directory is used or closed after it was closed.",
            "close(descriptor);\nread(descriptor, buffer, 1);",
            "Give each one owner, or set the variable to -1 once it is closed.",
        ],
    }
}
