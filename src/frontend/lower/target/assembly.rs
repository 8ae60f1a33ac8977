//! Reads inline assembly far enough to tell that it stays within registers.

/// These change nothing that a program with one thread can see.
const BARRIERS: &str = "nop pause rep mfence lfence sfence dmb dsb isb yield fence";

/// What these give is up to the machine.
const QUESTIONS: &str = "cpuid xgetbv rdtsc rdtscp rdrand rdseed mrs";

/// These only carry values, as around a `cpuid` that must keep `rbx`.
const MOVES: &str = "mov xchg";

/// None of these can fault, jump or touch memory unless an operand says so.
const ARITHMETIC: &str = "add adc sub sbb inc dec neg mul imul mulx adcx adox and andn or xor not shl \
    shr sal sar shld shrd rol ror rorx rcl rcr bswap cmp test bsf bsr popcnt lzcnt tzcnt crc32 \
    movzx movsx movzb movzw adds subs adcs sbcs ands orr orn eor bic mvn lsl lsr asr tst csel \
    cset csetm rev rbit clz umulh smulh";

/// What the instructions do, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Nothing,
    Asks,
    Computes,
}

/// One statement of inline assembly.
pub struct Assembly {
    /// None if it may touch memory or jump.
    pub meaning: Option<Meaning>,
    pub has_memory_operands: bool,
    /// For each output in a register, the argument that the register starts with.
    pub ties: Vec<Option<usize>>,
}

impl Assembly {
    /// Both are as LLVM writes them.
    pub fn new(text: &str, constraints: &str) -> Self {
        let operands = constraints.split(',').filter(|it| !it.is_empty() && !it.starts_with('~'));
        let (outputs, arguments): (Vec<_>, Vec<_>) =
            operands.enumerate().partition(|(_, it)| it.starts_with('=') && !it.contains('*'));
        let tie = |output: usize| arguments.iter().position(|it| it.1.parse() == Ok(output));
        Assembly {
            meaning: meaning(&first_dialect(text).to_ascii_lowercase()),
            has_memory_operands: constraints.contains('*'),
            ties: outputs.iter().map(|output| tie(output.0)).collect(),
        }
    }
}

/// Of each `$(a$|b$)`, keeps `a`.
fn first_dialect(text: &str) -> String {
    let mut parts = text.split("$(");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |all, part| {
        let (choices, rest) = part.split_once("$)").unwrap_or((part, "("));
        all + choices.split("$|").next().unwrap_or_default() + rest
    })
}

fn meaning(text: &str) -> Option<Meaning> {
    let (mut asks, mut moves, mut computes) = (false, false, false);
    let statements = text.lines().flat_map(|line| line.split(';')).map(str::trim);
    for statement in statements.filter(|it| !it.is_empty() && !is_comment(it)) {
        let (name, operands) = statement.split_once(char::is_whitespace).unwrap_or((statement, ""));
        // AT&T's syntax may add the width of the operands.
        let stem = name.strip_suffix(['b', 'w', 'l', 'q']).unwrap_or(name);
        let is_in = |list: &str| list.split_whitespace().any(|it| it == name || it == stem);
        if is_in(BARRIERS) && (name != "rep" || ["", "nop"].contains(&operands.trim())) {
            continue;
        }
        let mut operands = operands.split(',').map(str::trim).filter(|it| !it.is_empty());
        if name != "mrs" && !operands.all(is_register_or_number) {
            return None;
        }
        if is_in(QUESTIONS) {
            asks = true;
        } else if is_in(MOVES) {
            moves = true;
        } else if is_in(ARITHMETIC) || is_conditional(name) {
            computes = true;
        } else {
            return None;
        }
    }
    Some(match (asks, moves, computes) {
        (false, false, false) => Meaning::Nothing,
        (true, _, false) => Meaning::Asks,
        (false, true, _) | (_, _, true) => Meaning::Computes,
    })
}

fn is_comment(statement: &str) -> bool {
    let is_enclosed =
        statement.starts_with("/*") && statement.find("*/") == Some(statement.len() - 2);
    is_enclosed || statement.starts_with('#') || statement.starts_with("//")
}

fn is_conditional(name: &str) -> bool {
    let condition = name.strip_prefix("cmov").or(name.strip_prefix("set"));
    condition.is_some_and(|condition| condition.len() <= 4)
}

/// A bare number or name may be an address. The stack pointer and the frame's are not allowed.
fn is_register_or_number(operand: &str) -> bool {
    let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if let Some(inner) = operand.strip_prefix("${").and_then(|it| it.strip_suffix('}')) {
        // The other modifiers print an address.
        return inner
            .split_once(':')
            .is_none_or(|(_, how)| how.len() == 1 && "bhwkqx".contains(how));
    }
    if let Some(rest) = operand.strip_prefix("$$").or(operand.strip_prefix(['$', '#'])) {
        return is_plain(rest);
    }
    let register = operand.trim_start_matches('%');
    let stem = register.strip_prefix(['r', 'e']).unwrap_or(register);
    let number = register.strip_prefix('r').map(|it| it.trim_end_matches(['b', 'w', 'd']));
    "ax bx cx dx si di al bl cl dl eq ne lo hi lt gt cc cs xzr wzr"
        .split(' ')
        .any(|it| it == stem || it == register)
        || number.is_some_and(|it| matches!(it.parse(), Ok(8..=15)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_registers_have_a_meaning() {
        for (text, expected) in [
            ("", Some(Meaning::Nothing)),
            ("/* ${0:q} */\n rep; nop\n dmb ish", Some(Meaning::Nothing)),
            ("mov ${0:q}, rbx\ncpuid\nxchg ${0:q}, rbx", Some(Meaning::Asks)),
            ("xchg$(q$|$) $(%$|$)rbx,${1:q}\n cpuid", Some(Meaning::Asks)),
            ("negl $0; sbbl $0, $0; andl $$-8, %r8d", Some(Meaning::Computes)),
            ("movl ($1), $0", None),
            ("mov $0, [rax]", None),
            ("movl counter, $0", None),
            ("movl 16, $0", None),
            ("movl ${1:a}, $0", None),
            ("movq %fs:0, $0", None),
            ("movq $0, %rsp", None),
            ("rep stosb", None),
            ("rep; movsb", None),
            ("divl $1", None),
            ("jmp *$0", None),
            ("syscall", None),
        ] {
            assert_eq!(Assembly::new(text, "=r,r").meaning, expected, "{text}");
        }
    }
}
