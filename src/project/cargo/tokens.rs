//! Splits Rust source into words and signs, without its comments.

use crate::text::end_of_quote;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// A word, a whole literal or one other character.
    pub text: &'a str,
    pub line: u32,
}

pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), source, 1);
    while let Some(first) = rest.chars().next() {
        let is_comment = rest.starts_with("//") || rest.starts_with("/*");
        let (text, after) = rest.split_at(length(rest, first));
        if !is_comment && !first.is_whitespace() {
            tokens.push(Token { text: text.strip_prefix("r#").unwrap_or(text), line });
        }
        line += text.matches('\n').count() as u32;
        rest = after;
    }
    tokens
}

/// Of the token or the comment that `text` starts with.
fn length(text: &str, first: char) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let word = |text: &str| text.find(|c| !is_word(c)).unwrap_or(text.len());
    let end = match first {
        '/' if text.starts_with("//") => text.find('\n'),
        '/' if text.starts_with("/*") => end_of_comment(text),
        '"' => end_of_quote(text),
        // Otherwise it starts a lifetime.
        '\'' if text[1..].starts_with('\\') || text.chars().nth(2) == Some('\'') => {
            end_of_quote(text)
        }
        _ if is_word(first) => {
            let (prefix, rest) = text.split_at(word(text));
            let hashes = rest.len() - rest.trim_start_matches('#').len();
            match (prefix, rest[hashes..].strip_prefix('"')) {
                ("r" | "br" | "cr", Some(inside)) => {
                    let close = format!("\"{}", &rest[..hashes]);
                    inside.find(&close).map(|at| text.len() - inside.len() + at + close.len())
                }
                ("r", None) if hashes == 1 => Some(2 + word(&rest[1..])),
                _ => Some(prefix.len()),
            }
        }
        _ => Some(first.len_utf8()),
    };
    end.unwrap_or(text.len())
}

/// Block comments nest.
fn end_of_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn comments_and_literals_hide_their_words() {
        let source = "a /* b /* c */ d */ '\"' \"e\\\"\" // f\n&'g r#\"h\"\"# r#fn";
        let tokens = super::tokens(source);
        let texts: Vec<_> = tokens.iter().map(|token| token.text).collect();
        assert_eq!(texts, ["a", "'\"'", "\"e\\\"\"", "&", "'", "g", "\"h\"\"#", "fn"]);
        assert_eq!((tokens[2].line, tokens[3].line), (1, 2));
    }
}
