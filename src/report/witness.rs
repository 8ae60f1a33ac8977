//! SV-COMP violation witnesses: the values that the input functions return, then the violation.

use std::io;
use std::time::SystemTime;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::finding::sha256;
use super::{Place, Sources};
use crate::evidence::interpreter::{Bug, Drawn};
use crate::frontend::Request;
use crate::ir::{InputKind, Type};
use crate::property::Kind;
use crate::text::printable;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Witness<'a> {
    bug: &'a Bug,
    /// Names and hashes.
    files: Vec<(String, String)>,
    specification: String,
    pointer_bits: u32,
    created: String,
    /// Where which function returns what.
    returns: Vec<(Place, &'a str, String)>,
    target: Place,
}

impl<'a> Witness<'a> {
    /// `specification` is the text of the property file, if there is one.
    pub fn new(
        request: &Request,
        sources: &Sources,
        bug: &'a Bug,
        specification: Option<&str>,
        created: SystemTime,
    ) -> io::Result<Self> {
        let mut files = Vec::new();
        for unit in &request.units {
            let path = unit.directory.clone().unwrap_or_default().join(&unit.path);
            files.push((unit.path.display().to_string(), sha256(&std::fs::read(path)?)));
        }
        let formula = match bug.kind.property() {
            "unreach-call" => "! call(reach_error())",
            "no-overflow" => "! overflow",
            name => name,
        };
        let own = format!("CHECK( init({}()), LTL(G {formula}) )", request.entry);
        let returns = bug.drawn.iter().filter_map(|drawn| {
            let InputKind::Call { function, .. } = &drawn.kind else { return None };
            Some((
                sources.place(drawn.at, Some(drawn.function)),
                function.as_str(),
                constraint(drawn)?,
            ))
        });
        Ok(Witness {
            bug,
            files,
            specification: specification.map_or(own, str::to_owned),
            pointer_bits: sources.program.pointer_bits,
            created: humantime::format_rfc3339_seconds(created).to_string(),
            returns: returns.filter(|(at, ..)| at.line != 0).collect(),
            target: sources.place(bug.site, Some(bug.function)),
        })
    }

    /// Format 1.0.
    pub fn graphml(&self) -> io::Result<String> {
        let (file, hash) = self.files.first().cloned().unwrap_or_default();
        let about = [
            ("witness-type", "violation_witness".into()),
            ("sourcecodelang", "C".into()),
            ("producer", format!("s2td {VERSION}")),
            ("specification", self.specification.clone()),
            ("programfile", file),
            ("programhash", hash),
            ("architecture", format!("{}bit", self.pointer_bits)),
            ("creationtime", self.created.clone()),
        ];
        let mut edges: Vec<Vec<(&str, String)>> = Vec::new();
        for (at, function, constraint) in &self.returns {
            edges.push(vec![
                ("startline", at.line.to_string()),
                ("assumption", format!("{constraint};")),
                ("assumption.scope", at.function.clone().unwrap_or_default()),
                ("assumption.resultfunction", function.to_string()),
            ]);
        }
        let line = Some(self.target.line).filter(|&line| line != 0);
        edges.push(line.map(|line| ("startline", line.to_string())).into_iter().collect());
        let keys = about.iter().map(|(key, _)| (*key, "graph", "string")).chain([
            ("entry", "node", "boolean"),
            ("violation", "node", "boolean"),
            ("startline", "edge", "int"),
            ("assumption", "edge", "string"),
            ("assumption.scope", "edge", "string"),
            ("assumption.resultfunction", "edge", "string"),
        ]);
        let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let root = xml.create_element("graphml");
        let root = root.with_attribute(("xmlns", "http://graphml.graphdrawing.org/xmlns"));
        root.write_inner_content(|xml| {
            for (id, domain, ty) in keys {
                let attributes =
                    [("id", id), ("for", domain), ("attr.name", id), ("attr.type", ty)];
                let key = xml.create_element("key").with_attributes(attributes);
                if ty == "boolean" {
                    key.write_inner_content(|xml| {
                        xml.create_element("default")
                            .write_text_content(BytesText::new("false"))
                            .map(drop)
                    })?;
                } else {
                    key.write_empty()?;
                }
            }
            let graph = xml.create_element("graph").with_attribute(("edgedefault", "directed"));
            graph.write_inner_content(|xml| data(xml, &about).and_then(|()| chain(xml, &edges)))?;
            Ok(())
        })?;
        Ok(String::from_utf8_lossy(&xml.into_inner()).into_owned() + "\n")
    }

    /// Format 2.0, or why it cannot tell this bug.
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
        content += &waypoint("target", &self.target, None);
        let names: Vec<_> = self.files.iter().map(|(name, _)| quoted(name)).collect();
        let hashes = self.files.iter().map(|(name, hash)| format!("{}: \"{hash}\"", quoted(name)));
        let hashes = hashes.collect::<Vec<_>>().join(", ");
        let id = sha256(format!("{hashes}{content}{}", self.created).as_bytes());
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

/// `None` for a value that no C constant names.
fn constraint(drawn: &Drawn) -> Option<String> {
    let nameable =
        drawn.float().is_none_or(f64::is_finite) && (drawn.ty != Type::Pointer || drawn.bits == 0);
    nameable.then(|| format!("\\result == {}", drawn.text()))
}

fn data(xml: &mut Writer<Vec<u8>>, pairs: &[(&str, String)]) -> io::Result<()> {
    for (key, value) in pairs {
        let text = value.lines().map(printable).collect::<Vec<_>>().join("\n");
        let element = xml.create_element("data").with_attribute(("key", *key));
        element.write_text_content(BytesText::new(&text))?;
    }
    Ok(())
}

/// A path of `edges` from the entry to the violation.
fn chain(xml: &mut Writer<Vec<u8>>, edges: &[Vec<(&str, String)>]) -> io::Result<()> {
    for index in 0..=edges.len() {
        let (id, next) = (format!("N{index}"), format!("N{}", index + 1));
        let node = xml.create_element("node").with_attribute(("id", id.as_str()));
        match (index == 0).then_some("entry").or((index == edges.len()).then_some("violation")) {
            Some(role) => node.write_inner_content(|xml| data(xml, &[(role, "true".into())]))?,
            None => node.write_empty()?,
        };
        if let Some(pairs) = edges.get(index) {
            let ends = [("source", id.as_str()), ("target", next.as_str())];
            xml.create_element("edge")
                .with_attributes(ends)
                .write_inner_content(|xml| data(xml, pairs))?;
        }
    }
    Ok(())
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
