//! What each kind of violation means, and how it is usually repaired.

use crate::property::Kind;

/// One sentence.
pub fn summary(kind: Kind) -> &'static str {
    parts(kind)[0]
}

/// The page that `s2td explain` prints.
pub fn page(kind: Kind) -> String {
    let [summary, example, advice] = parts(kind);
    let example: String = example.lines().map(|line| format!("    {line}\n")).collect();
    format!("{} (violates {})\n\n{summary}\n\n{example}\n{advice}\n", kind.name(), kind.property())
}

fn parts(kind: Kind) -> [&'static str; 3] {
    match kind {
        Kind::Assertion => [
            "An assertion fails, or an error function is called.",
            "int n = __VERIFIER_nondet_int();\nassert(n != 7);",
            "Either the code or the assertion is wrong. If the inputs shown cannot occur, exclude\n\
             them with __VERIFIER_assume.",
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
    }
}
