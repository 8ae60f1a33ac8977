//! Finds where a statement of C starts. The compiler only tells the place of an operator.

/// A line and a column, both from 1.
type Position = (u32, usize);

/// The start of the statement that holds `target`, or of the full expression if that is in the
/// parentheses of an `if`, a loop or a `switch`.
pub fn start(lines: &[String], target: Position) -> Option<Position> {
    if target.1 == 0 || target.0 as usize > lines.len() {
        return None;
    }
    // For each open bracket, whether a statement or a full expression follows it and its partner.
    let mut open: Vec<bool> = Vec::new();
    let (mut start, mut before, mut questions) = (None, "", 0);
    for (at, token) in tokens(lines).into_iter().take_while(|&(at, _)| at <= target) {
        start = start.or(Some(at));
        let is_boundary = match token {
            _ if at == target => false,
            "(" | "{" => {
                let is_block = token == "{" && before != "=" && open.last() != Some(&false);
                open.push(is_block || ["if", "while", "for", "switch"].contains(&before));
                open.last() == Some(&true)
            }
            ")" | "}" => open.pop() == Some(true),
            "?" | ":" if token == "?" || questions > 0 => {
                questions += if token == "?" { 1 } else { -1 };
                false
            }
            _ => [";", ":", "else", "do"].contains(&token) && open.last() != Some(&false),
        };
        (start, before) = (start.filter(|_| !is_boundary), token);
    }
    start
}

/// Words, literals and other characters, without comments and directives.
fn tokens(lines: &[String]) -> Vec<(Position, &str)> {
    let (mut tokens, mut in_comment, mut in_directive) = (Vec::new(), false, false);
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    for (number, line) in (1..).zip(lines) {
        in_directive |= !in_comment && line.trim_start().starts_with('#');
        let mut at = 0;
        while let Some(first) = line[at..].chars().next() {
            let rest = &line[at..];
            let (length, is_token) = match first {
                _ if in_comment || rest.starts_with("/*") => {
                    let opening = if in_comment { 0 } else { 2 };
                    let end = rest[opening..].find("*/");
                    in_comment = end.is_none();
                    (end.map(|end| opening + end + 2), false)
                }
                '/' if rest.starts_with("//") => (None, false),
                '"' | '\'' => (crate::text::end_of_quote(rest), true),
                _ if is_word(first) => (rest.find(|c| !is_word(c)), true),
                _ => (Some(first.len_utf8()), !first.is_whitespace()),
            };
            let text = &rest[..length.unwrap_or(rest.len())];
            tokens.extend((is_token && !in_directive).then_some(((number, at + 1), text)));
            at += text.len();
        }
        in_directive &= line.ends_with('\\');
    }
    tokens
}

#[cfg(test)]
mod tests {
    /// `@` marks the target, and `$` the start.
    #[track_caller]
    fn check(marked: &str) {
        let position = |text: &str, mark| {
            let (line, column) =
                (1..).zip(text.lines()).find_map(|(n, it)| Some((n, it.find(mark)?)))?;
            Some((line, column + 1))
        };
        let lines: Vec<_> = marked.replace(['@', '$'], "").lines().map(String::from).collect();
        let target = position(&marked.replace('$', ""), '@').unwrap();
        assert_eq!(super::start(&lines, target), position(&marked.replace('@', ""), '$'));
    }

    #[test]
    fn a_target_belongs_to_its_innermost_statement() {
        check("void f() { if (p) $@free(p); }");
        check("void f() { if (a) g(); else if ($b && @*p) h(); }");
        check("void f() { for (i = 0; $p@->n; i++) {} }");
        check("void f() { again: $x = c ? g(\";)\", ';') /* ; */ :\n @*p; }");
        check("#define A { \\\n (\nvoid f() { // (\n $int a[] = {1, @*p}; }");
    }
}
