//! A witness in format 1.0.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::{VERSION, Witness};
use crate::text::printable_lines;

impl Witness<'_> {
    pub fn graphml(&self) -> io::Result<String> {
        let (file, hash) = self.files.first().cloned().unwrap_or_default();
        let formulas = self.specification.lines().map(str::trim).filter(|line| !line.is_empty());
        let mut about = vec![
            ("witness-type", "violation_witness".into()),
            ("sourcecodelang", "C".into()),
            ("producer", format!("s2td {VERSION}")),
            ("programfile", file),
            ("programhash", hash),
            ("architecture", format!("{}bit", self.pointer_bits)),
            ("creationtime", self.created.clone()),
        ];
        about.extend(formulas.map(|formula| ("specification", formula.into())));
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
        let mut names: Vec<_> = about.iter().map(|(key, _)| *key).collect();
        names.dedup();
        let keys = names.into_iter().map(|key| (key, "graph", "string")).chain([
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
        let root = root.with_attribute(("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"));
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
}

fn data(xml: &mut Writer<Vec<u8>>, pairs: &[(&str, String)]) -> io::Result<()> {
    for (key, value) in pairs {
        let text = printable_lines(value);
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
