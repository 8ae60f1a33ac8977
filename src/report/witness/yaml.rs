//! A witness in format 2.0.

use super::{VERSION, Witness};
use crate::digest;
use crate::property::Kind;
use crate::report::Place;

impl Witness<'_> {
    /// The text, or why the format cannot tell this bug.
    pub fn yaml(&self) -> Result<String, &'static str> {
        if matches!(self.bug.kind, Kind::MemoryLeak | Kind::UnfreedMemory) {
            return Err("YAML witnesses cannot describe leaks; ask for a .graphml file");
        }
        if self.target.line == 0 {
            return Err("YAML witnesses need line numbers; compile the program with -g");
        }
        let mut content = String::new();
        for (at, function, constraint) in &self.returns {
            content += &waypoint("function_return", at, closing_parenthesis(at, function));
            content += &format!("        constraint:\n          value: {}\n", quoted(constraint));
            content += "          format: acsl_expression\n";
        }
        let line = self.statement.map_or(self.target.line, |(line, _)| line);
        let column = self.statement.map(|(_, column)| column);
        content += &waypoint("target", &Place { line, ..self.target.clone() }, column);
        let names: Vec<_> = self.files.iter().map(|(name, _)| quoted(name)).collect();
        let hashes = self.files.iter().map(|(name, hash)| format!("{}: \"{hash}\"", quoted(name)));
        let hashes = hashes.collect::<Vec<_>>().join(", ");
        let id = digest::hex(&digest::of(&(&hashes, &content, &self.created)));
        // In the form of version 4, but the same for the same witness.
        let uuid = format!(
            "{}-{}-4{}-8{}-{}",
            &id[..8],
            &id[8..12],
            &id[12..15],
            &id[15..18],
            &id[18..30]
        );
        Ok(format!(
            r#"- entry_type: violation_sequence
  metadata:
    format_version: "2.0"
    uuid: "{uuid}"
    creation_time: "{created}"
    producer:
      name: s2td
      version: "{VERSION}"
    task:
      input_files: [{names}]
      input_file_hashes: {{{hashes}}}
      specification: {specification}
      data_model: {model}
      language: C
  content:
{content}"#,
            created = self.created,
            names = names.join(", "),
            specification = quoted(&self.specification),
            model = if self.pointer_bits == 32 { "ILP32" } else { "LP64" },
        ))
    }
}

fn waypoint(kind: &str, at: &Place, column: Option<usize>) -> String {
    let column = column.map(|column| format!(", column: {column}")).unwrap_or_default();
    let (file, function) = (quoted(&at.file), quoted(at.function.as_deref().unwrap_or("")));
    format!(
        "  - segment:\n    - waypoint:\n        type: {kind}\n        action: follow\n        \
         location: {{file_name: {file}, line: {}{column}, function: {function}}}\n",
        at.line
    )
}

/// The column at which a call with no arguments ends, if the source spells it out.
fn closing_parenthesis(at: &Place, function: &str) -> Option<usize> {
    let line = at.source.as_ref()?;
    let rest = line.get((at.column as usize).checked_sub(1)?..)?.strip_prefix(function)?;
    let after = rest.trim_start().strip_prefix('(')?.trim_start().strip_prefix(')')?;
    Some(line.len() - after.len())
}

/// A double-quoted YAML scalar, in ASCII.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".into(),
        ' '..='~' => c.into(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
