//! Formulas as text, in the program's own names.

use std::collections::BTreeMap;

use super::{
    Base, Block, BlockId, Case, Content, Edge, Element, Form, Heap, Int, Piece, Segment, Shape,
    Tally, Value,
};
use crate::chc::{RecordId, System};
use crate::smt::{Symbol, Term};

/// At most this many blocks, fields or facts of one formula are shown.
const MAX_ITEMS: usize = 200;

/// Prints formulas, and collects the shape predicates that they use.
pub struct Printer<'s> {
    system: &'s System,
    /// The definitions, without their names.
    shapes: Vec<(String, String)>,
    blocks: BTreeMap<BlockId, String>,
    symbols: BTreeMap<Symbol, String>,
}

fn joined(items: impl Iterator<Item = String>, between: &str) -> String {
    let mut items: Vec<String> = items.take(MAX_ITEMS + 1).collect();
    if let Some(extra) = items.get_mut(MAX_ITEMS) {
        *extra = "…".into();
    }
    items.join(between)
}

impl<'s> Printer<'s> {
    pub fn new(system: &'s System) -> Self {
        Printer { system, shapes: Vec::new(), blocks: BTreeMap::new(), symbols: BTreeMap::new() }
    }

    pub fn definitions(&self) -> Vec<String> {
        self.shapes.iter().map(|(name, body)| format!("{name} ≡ {body}")).collect()
    }

    pub fn formula(&mut self, form: &Form, facts: &[Term]) -> String {
        self.name_after_variables(form);
        let mut spatial = self.heap(&form.heap, 0);
        for frame in form.stack.iter().rev().take(MAX_ITEMS) {
            let predicate = self.system.predicate(frame.predicate);
            let args = frame.values.iter().zip(&predicate.variables).take(predicate.arity).map(
                |(value, variable)| {
                    let value = self.value(value, 0);
                    variable
                        .name
                        .as_ref()
                        .filter(|name| **name != value)
                        .map_or(value.clone(), |name| format!("{name}: {value}"))
                },
            );
            // The frames of start-up code say nothing.
            if predicate.function != self.system.start || form.stack.len() == 1 {
                spatial.push(format!("{}({})", predicate.name, joined(args, ", ")));
            }
        }
        let results = form.returned.iter().map(|value| format!("res = {}", self.value(value, 0)));
        let ghosts = (!form.ghosts.is_empty()).then(|| {
            format!(
                "old = ({})",
                joined(form.ghosts.iter().map(|value| self.value(value, 0)), ", ")
            )
        });
        self.conjunction(spatial, results.chain(ghosts).collect(), facts)
    }

    fn conjunction(&self, spatial: Vec<String>, mut pure: Vec<String>, facts: &[Term]) -> String {
        let mut facts: Vec<String> =
            facts.iter().take(MAX_ITEMS + 1).map(|fact| self.fact(fact)).collect();
        facts.sort();
        pure.insert(
            0,
            if spatial.is_empty() { "emp".into() } else { joined(spatial.into_iter(), " ∗ ") },
        );
        joined(pure.into_iter().chain(facts), " ∧ ")
    }

    fn fact(&self, fact: &Term) -> String {
        let text = self.term(fact);
        if text.contains('∨') { format!("({text})") } else { text }
    }

    fn name_after_variables(&mut self, form: &Form) {
        self.blocks.clear();
        self.symbols.clear();
        for frame in form.stack.iter().rev().take(MAX_ITEMS) {
            for (value, variable) in
                frame.values.iter().zip(&self.system.predicate(frame.predicate).variables)
            {
                let taken = |name: &&String| {
                    self.blocks.values().chain(self.symbols.values()).any(|other| other == *name)
                };
                let Some(name) = variable.name.as_ref().filter(|name| !taken(name)) else {
                    continue;
                };
                match value {
                    Value::Int(int) => {
                        int.term.as_symbol().into_iter().for_each(|symbol| {
                            _ = self.symbols.entry(symbol).or_insert(name.clone())
                        })
                    }
                    Value::Pointer(Base::Block(id), offset) if *offset == Term::ZERO => {
                        _ = self.blocks.entry(*id).or_insert(name.clone())
                    }
                    Value::Pointer(..) | Value::Any => {}
                }
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        term.show(&|symbol| {
            self.symbols.get(&symbol).cloned().unwrap_or_else(|| symbol.to_string())
        })
    }

    /// The name of `id`, within a case that has `children` children.
    fn name(&self, id: BlockId, children: u8) -> String {
        let primes = "'".repeat(id.depth.saturating_sub(1).into());
        match (id.depth, id.index) {
            (0, index) => {
                match self.system.globals.get(index as usize) {
                    Some(global) => format!("&{}", global.name),
                    None if index as usize == self.system.globals.len() => "sealed".into(),
                    None => self.blocks.get(&id).cloned().unwrap_or_else(|| {
                        format!("b{}", index as usize - self.system.globals.len())
                    }),
                }
            }
            (_, Case::CELL) => format!("self{primes}"),
            (_, Case::PARENT) => format!("parent{primes}"),
            (_, index) if index - Case::CHILDREN < children.into() => {
                format!("child{}{primes}", index - Case::PARENT)
            }
            (_, index) => format!("own{index}{primes}"),
        }
    }

    fn value(&self, value: &Value, children: u8) -> String {
        let (base, offset) = match value {
            Value::Int(int) => return self.term(&int.term),
            Value::Any => return "_".into(),
            Value::Pointer(Base::Null, offset) => ("null".into(), offset),
            Value::Pointer(Base::Block(id), offset) => (self.name(*id, children), offset),
            Value::Pointer(Base::Function(id), offset) => (
                self.system.functions.get(id.index()).map_or("?".into(), |function| {
                    self.system.predicate(function.entry).name.clone()
                }),
                offset,
            ),
        };
        if *offset == Term::ZERO { base } else { format!("{base} + {}", self.term(offset)) }
    }

    fn content(&self, content: &Content, record: Option<RecordId>, children: u8) -> Vec<String> {
        let record = record.filter(|record| record.index() < self.system.source.records.len());
        let piece = |piece: &Piece| match piece {
            Piece::Value(value) => self.value(value, children),
            Piece::Repeat(byte) => format!("{}…", self.term(&byte.term)),
            Piece::Data => "data".into(),
            Piece::Text => "text".into(),
        };
        let fields = content.fields.iter().map(|(offset, field)| {
            format!("{}: {}", self.system.source.field_name(record, *offset), piece(&field.piece))
        });
        let writes = content.writes.iter().map(|write| {
            match write.piece.is_uniform() && write.length != Term::ONE {
                true => format!(
                    "[{}..{}]: {}",
                    self.term(&write.offset),
                    self.term(&write.end()),
                    piece(&write.piece)
                ),
                false => format!("[{}]: {}", self.term(&write.offset), piece(&write.piece)),
            }
        });
        let rest = (content.rest != Piece::ANY).then(|| piece(&content.rest));
        let edges = content.pairs.iter().flat_map(|pairs| &pairs.shape.edges);
        let pairs = edges.map(|Edge { keys, facts }| {
            let element = |it: &[Int]| joined(it.iter().map(|key| self.term(&key.term)), ": ");
            let facts = joined(facts.iter().map(|fact| self.term(fact)), " ∧ ");
            format!("any two #{}. {facts}", joined(keys.chunks(2).map(element), ", #"))
        });
        let entry = content.entry.iter().map(|it| {
            let [sequence, position] = [&it.sequence, &it.position].map(|it| self.term(it));
            format!("{sequence}[{position}] = {}", self.term(&it.value.term))
        });
        fields.chain(writes).chain(rest).chain(pairs).chain(entry).collect()
    }

    fn block(&mut self, block: &Block, children: u8) -> String {
        let mut parts = self.content(&block.content, block.hints.record, children);
        if let Some(range) = &block.range {
            for Element { index, content } in &range.open {
                let fields = self.content(content, range.hints.record, children).into_iter();
                parts.push(format!("#{}: {{{}}}", self.term(index), joined(fields, ", ")));
            }
            parts.push(format!("each {} bytes: {}", range.grid.stride, self.shape(&range.shape)));
        }
        match block.tally.as_deref() {
            Some(Tally::Sum(sum)) => {
                parts.extend(sum.first.iter().chain([&sum.latest]).map(|pass| {
                    let [start, end, total] =
                        [&sum.start, &pass.end, &pass.total].map(|it| self.term(it));
                    format!("Σ[{start}..{end} by {}] = {total}", sum.stride)
                }));
            }
            Some(Tally::Count(count)) => {
                parts.push(format!("{} elements are {}", self.term(&count.total), count.mark))
            }
            None => {}
        }
        let record = block.hints.record.and_then(|it| self.system.source.records.get(it.index()));
        let ty = match record
            .filter(|record| block.range.is_none() || block.size == Term::int(record.size))
        {
            Some(record) => record.name.clone(),
            None => format!("bytes[{}]", self.term(&block.size)),
        };
        format!("{ty}{{{}}}", joined(parts.into_iter(), ", "))
    }

    fn heap(&mut self, heap: &Heap, children: u8) -> Vec<String> {
        let blocks = heap.blocks.iter().take(MAX_ITEMS + 1);
        let mut parts: Vec<String> = blocks
            .map(|(id, block)| {
                format!("{} ↦ {}", self.name(*id, children), self.block(block, children))
            })
            .collect();
        for (first, segment) in &heap.segments {
            parts.push(self.segment(*first, segment, children));
        }
        for (result, call) in &heap.deferred {
            let args = call
                .args
                .iter()
                .map(|arg| self.value(arg, children))
                .chain([self.name(*result, children)]);
            parts.push(format!(
                "{}({})",
                self.system
                    .predicates
                    .get(call.predicate.index())
                    .map_or("?", |callee| &callee.name),
                joined(args, ", ")
            ));
        }
        parts
    }

    fn segment(&mut self, first: BlockId, segment: &Segment, children: u8) -> String {
        let keys = |keys: &[Int]| joined(keys.iter().map(|key| self.term(&key.term)), ", ");
        let mut args = vec![self.name(first, children)];
        args.extend(
            (segment.before != Value::Any)
                .then(|| format!("parent: {}", self.value(&segment.before, children))),
        );
        args.extend(segment.last.map(|last| format!("last: {}", self.name(last, children))));
        args.extend(
            segment.hole.as_ref().map(|hole| format!("hole: {}", self.value(hole, children))),
        );
        args.extend(segment.size.as_ref().map(|size| format!("size: {}", self.term(size))));
        args.extend(
            (!segment.first_keys.is_empty())
                .then(|| format!("first key: {}", keys(&segment.first_keys))),
        );
        args.extend(
            (!segment.last_keys.is_empty())
                .then(|| format!("last key: {}", keys(&segment.last_keys))),
        );
        let shape = if segment.is_subtree { "subtree".into() } else { self.shape(&segment.shape) };
        format!("{shape}({})", args.join(", "))
    }

    fn shape(&mut self, shape: &Shape) -> String {
        let mut cases = Vec::new();
        for case in &shape.cases {
            let mut heap = case.heap.clone();
            let element =
                case.index.as_ref().and_then(|index| Some((index, heap.blocks.pop_first()?.1)));
            let element = element.map(|(index, cell)| {
                let fields = self.content(&cell.content, None, 0).into_iter();
                format!("#{} ↦ {{{}}}", self.term(index), joined(fields, ", "))
            });
            let spatial = element.into_iter().chain(self.heap(&heap, case.children)).collect();
            cases.push(self.conjunction(spatial, Vec::new(), &case.facts));
        }
        cases.sort();
        let mut body = cases.join("\n  ∨ ");
        for edge in shape.edges.iter().filter(|edge| !edge.keys.is_empty()) {
            let keys = joined(edge.keys.iter().map(|key| self.term(&key.term)), ", ");
            body += &format!(
                "\n  {}",
                self.conjunction(
                    vec![format!("keys of a cell and its child: ({keys})")],
                    Vec::new(),
                    &edge.facts
                )
            );
        }
        if let Some((name, _)) = self.shapes.iter().find(|known| known.1 == body) {
            return name.clone();
        }
        let kind = match shape.cases.iter().map(|case| (case.index.is_some(), case.children)).max()
        {
            None | Some((true, _)) => "element",
            Some((_, 0 | 1)) => "list",
            Some(_) => "tree",
        };
        let name = format!("{kind}{}", self.shapes.len() + 1);
        self.shapes.push((name.clone(), body));
        name
    }
}
