//! Makes the script of a new run by a few edits to that of an earlier one.

use std::rc::Rc;

use fastrand::Rng;

use super::corpus::Sample;
use super::script::{LONGEST_LIST, Script};
use super::strategy::{FAMILIES, Strategy, one_in, pick};
use super::vocabulary::{Vocabulary, is_text};
use crate::evidence::inputs::Form;
use crate::evidence::interpreter::{Role, TextRequest};
use crate::ir::Site;
use crate::ir::arithmetic::truncate;

/// How many edits one script gets.
const EDITS: [u32; 8] = [1, 1, 1, 1, 2, 2, 3, 5];
/// How often a stretch is repeated. The larger ones lie just above usual bounds.
const REPEATS: [usize; 12] = [1, 1, 1, 1, 1, 1, 2, 3, 9, 35, 130, 270];
/// The bytes of all texts of one form.
const MOST_TEXT: usize = 1 << 16;
/// A new line or piece of data is no longer, unless it replaces a longer one.
const NEW_TEXT: u64 = 64;
/// A script with no more text is not worth shortening.
const SHORT_TEXT: u64 = 24;

/// A list of a script.
#[derive(Clone, Copy)]
enum Part {
    Texts(Form),
    Stream,
    Track(Site),
}

pub struct Mutator<'a> {
    /// Makes up the new pieces, in the manner of some other run.
    maker: Strategy,
    parent: &'a Sample,
    /// A script to take stretches from.
    donor: &'a Script,
    rng: &'a mut Rng,
}

impl<'a> Mutator<'a> {
    pub fn new(
        vocabulary: &Rc<Vocabulary>,
        parent: &'a Sample,
        donor: &'a Script,
        rng: &'a mut Rng,
    ) -> Self {
        Mutator { maker: Strategy::new(rng.u64(2..256), vocabulary), parent, donor, rng }
    }

    pub fn vary(&mut self) -> Script {
        let mut script = self.parent.script.clone();
        if script.size() > SHORT_TEXT && one_in(self.rng, 4) {
            self.shorten(&mut script);
            return script;
        }
        script.more = pick(self.rng, &[0, 0, 0, 1, 4, 40]);
        for _ in 0..pick(self.rng, &EDITS) {
            match self.part(&script) {
                Some(Part::Texts(form)) => self.edit_texts(&mut script, form),
                Some(Part::Stream) => self.edit_text(&mut script.stream, &self.donor.stream),
                Some(Part::Track(site)) => self.edit_track(&mut script, site),
                None => {}
            }
        }
        script
    }

    /// Drops much of the text, so that a run which does the same can take its parent's place.
    fn shorten(&mut self, script: &mut Script) {
        script.more = 0;
        self.halve(&mut script.stream);
        for (&form, texts) in &mut script.texts {
            if form != Form::Argument && self.rng.bool() {
                self.halve(texts);
            }
            for text in texts.iter_mut().filter(|text| form != Form::Number && text.len() > 4) {
                let end = text.pop_if(|last| *last == b'\n');
                if self.rng.bool() {
                    self.halve(text);
                }
                text.extend(end);
            }
        }
    }

    /// Removes a stretch of half of the list.
    fn halve<T>(&mut self, list: &mut Vec<T>) {
        let half = list.len() / 2;
        let last = list.len() - half;
        let start = if self.rng.bool() { last } else { self.rng.usize(..=last) };
        list.drain(start..start + half);
    }

    /// Mostly one that the user would give, and at times an answer of the system.
    fn part(&mut self, script: &Script) -> Option<Part> {
        let tracks = |of_system: bool| {
            let tracks = script.tracks.iter().filter(move |it| it.1.is_of_system == of_system);
            tracks.map(|it| Part::Track(*it.0))
        };
        let texts = script.texts.keys().map(|&form| Part::Texts(form));
        let stream = (!script.stream.is_empty()).then_some(Part::Stream);
        let mut parts: Vec<_> = texts.chain(stream).chain(tracks(false)).collect();
        if parts.is_empty() || one_in(self.rng, 6) {
            parts.extend(tracks(true));
        }
        self.rng.choice(parts)
    }

    fn edit_track(&mut self, script: &mut Script, site: Site) {
        let Some(track) = script.tracks.get_mut(&site) else { return };
        let donor = self.donor.tracks.get(&site).map_or(&[][..], |it| &it.values);
        let (width, role) = (track.width, track.role);
        self.edit_list(&mut track.values, donor, |this, near| {
            let value = match role {
                Role::Failure => 1,
                _ => this.number(near.map(|&near| near as i128), width),
            };
            vec![truncate(value as u128, width)]
        });
    }

    fn edit_texts(&mut self, script: &mut Script, form: Form) {
        let Some(texts) = script.texts.get_mut(&form) else { return };
        let donor = self.donor.texts.get(&form).map_or(&[][..], |it| it);
        // The program's name stays where it is.
        let kept = usize::from(form == Form::Argument && !one_in(self.rng, 32)).min(texts.len());
        let mut rest = texts.split_off(kept);
        // One piece of data is all that a fuzz target has.
        let is_single = form == Form::Data && rest.len() == 1 && !one_in(self.rng, 8);
        if form != Form::Number && !rest.is_empty() && (is_single || self.rng.bool()) {
            let at = self.rng.usize(..rest.len());
            let other = self.rng.choice(donor).map_or(&[][..], |it| it);
            let is_line = form == Form::Line && !one_in(self.rng, 16);
            rest[at].pop_if(|last| is_line && *last == b'\n');
            self.edit_text(&mut rest[at], other);
            rest[at].extend(is_line.then_some(b'\n'));
        } else {
            let donor = donor.get(kept..).unwrap_or_default();
            self.edit_list(&mut rest, donor, |this, near| this.texts(form, near));
        }
        let mut size = 0;
        texts.extend(rest.into_iter().take_while(|text| {
            size += text.len();
            size <= MOST_TEXT
        }));
    }

    /// One new text, or an option and its operand.
    fn texts(&mut self, form: Form, near: Option<&Vec<u8>>) -> Vec<Vec<u8>> {
        let most = near.map_or(0, |near| near.len() as u64).max(NEW_TEXT);
        let request = TextRequest { form, index: self.rng.u32(..1 << 16), least: 1, most };
        match form {
            Form::Number => {
                let near = near.map(|bytes| {
                    bytes.iter().rev().fold(0, |value, &byte| value << 8 | i128::from(byte))
                });
                let width = pick(self.rng, &[32, 32, 32, 64]);
                vec![self.number(near, width).to_le_bytes().into()]
            }
            Form::Argument if self.rng.bool() => {
                let Vocabulary { options, characters, .. } = &*self.maker.vocabulary;
                let letters = if one_in(self.rng, 8) { characters } else { options };
                let option = vec![b'-', pick(self.rng, letters)];
                match self.rng.u32(..8) {
                    0..3 => vec![option],
                    3 => vec![option, Vec::new()],
                    _ => vec![option, self.token()],
                }
            }
            // The end of one file, or a word with nothing in it.
            _ if one_in(self.rng, 12) => vec![Vec::new()],
            _ => vec![self.maker.compose(&request)],
        }
    }

    fn edit_text(&mut self, text: &mut Vec<u8>, donor: &[u8]) {
        match self.rng.u32(..8) {
            0..3 => self.satisfy_comparison(text),
            3 => self.change_end(text),
            4 if one_in(self.rng, 4) => self.fill_buffer(text),
            _ => self.edit_stretch(text, donor),
        }
    }

    /// Puts a character that the run was looking for before one that it found, or in its place.
    fn satisfy_comparison(&mut self, text: &mut Vec<u8>) {
        let at = match self.rng.u32(..4) {
            0 => text.len(),
            1 => text.len().saturating_sub(1),
            _ => self.place(text.len() + 1),
        };
        let wanted = self.rival(text.get(at).copied().unwrap_or(0));
        let replaced = usize::from(at < text.len() && self.rng.bool());
        text.splice(at..at + replaced, [wanted]);
    }

    /// A parser is apt to go wrong where its input ends too soon.
    fn change_end(&mut self, text: &mut Vec<u8>) {
        let at = self.rng.usize(..=text.len());
        let dropped = text.drain(at..).next();
        if self.rng.bool() {
            text.push(self.rival(dropped.unwrap_or(0)));
        }
    }

    /// Repeats one character until the text is a little longer than one of the program's buffers.
    fn fill_buffer(&mut self, text: &mut Vec<u8>) {
        let Some(&size) = self.rng.choice(&self.maker.vocabulary.buffers) else { return };
        let missing = (size + self.rng.usize(..4)).saturating_sub(text.len());
        let filler = text.last().copied().filter(|_| self.rng.bool()).unwrap_or(b'a');
        text.extend(std::iter::repeat_n(filler, missing));
    }

    /// A character that the run has compared `seen` with, or else one that the program tests for.
    fn rival(&mut self, seen: u8) -> u8 {
        let rivals: Vec<u8> = self.parent.rivals.of(seen).filter(is_text).collect();
        let is_known = !rivals.is_empty() && !one_in(self.rng, 4);
        pick(self.rng, if is_known { &rivals } else { &self.maker.vocabulary.tested })
    }

    fn edit_stretch(&mut self, text: &mut Vec<u8>, donor: &[u8]) {
        self.edit_list(text, donor, |this, near| match this.rng.u32(..8) {
            0..4 => vec![pick(this.rng, &this.maker.vocabulary.characters)],
            4 => vec![this.number(near.map(|&near| near.into()), 8) as u8],
            5 => vec![this.rng.u8(..)],
            _ => this.token(),
        });
    }

    fn token(&mut self) -> Vec<u8> {
        match self.rng.u32(..3) {
            0 => {
                let width = pick(self.rng, &[32, 64]);
                self.number(None, width).to_string().into_bytes()
            }
            _ => self.maker.token(0, self.rng),
        }
    }

    fn number(&mut self, near: Option<i128>, width: u32) -> i128 {
        match near {
            Some(near) if one_in(self.rng, 3) => near.wrapping_add(self.rng.i128(-3..=3)),
            _ if one_in(self.rng, 8) => 0,
            _ => self.maker.number(pick(self.rng, &FAMILIES), width, self.rng),
        }
    }

    /// One edit. `new` makes up items, which may be like one that the list has.
    fn edit_list<T: Clone>(
        &mut self,
        list: &mut Vec<T>,
        donor: &[T],
        new: impl Fn(&mut Self, Option<&T>) -> Vec<T>,
    ) {
        let (stretch, at) = (self.stretch(list.len()), self.place(list.len() + 1));
        let (place, items) = match self.rng.u32(..13) {
            0..4 => {
                let near = if self.rng.bool() { stretch.start } else { at };
                (stretch.start..list.len().min(stretch.start + 1), new(self, list.get(near)))
            }
            4 | 5 => (at..at, new(self, list.get(stretch.start))),
            6 => (list.len()..list.len(), new(self, list.last())),
            7 => (stretch, Vec::new()),
            // A command once more, with another operand.
            8 | 12 => {
                let (mut copy, last) = (list[stretch.clone()].to_vec(), list.get(stretch.end));
                copy.extend(new(self, last));
                let at = if self.rng.bool() { stretch.start } else { at };
                (at..at, copy)
            }
            9 => {
                let length = (stretch.len() * pick(self.rng, &REPEATS)).min(LONGEST_LIST);
                let repeated = list[stretch.clone()].iter().cycle().take(length);
                (stretch.end..stretch.end, repeated.cloned().collect())
            }
            10 => (at..at, donor[self.stretch(donor.len())].to_vec()),
            _ => (at..list.len(), donor[self.stretch(donor.len()).start..].to_vec()),
        };
        list.splice(place, items);
        list.truncate(LONGEST_LIST);
    }

    /// One of so many places, or zero. What comes first often decides the rest.
    fn place(&mut self, count: usize) -> usize {
        if one_in(self.rng, 5) { 0 } else { self.rng.usize(..count.max(1)) }
    }

    /// A part of a list, mostly a short one. It is empty only if the list is.
    fn stretch(&mut self, length: usize) -> std::ops::Range<usize> {
        let start = self.place(length);
        let longest = pick(self.rng, &[1, 2, 4, length.max(1)]);
        start..length.min(start + self.rng.usize(1..=longest))
    }
}
