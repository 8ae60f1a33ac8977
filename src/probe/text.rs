//! The command line, the lines and the words that one run of the probe is given.
//!
//! A run keeps to a few manners and a few characters, so that it does one thing many times.

use fastrand::Rng;

use super::strategy::{FAMILIES, Strategy, one_in, pick, seeded};
use super::vocabulary::Vocabulary;
use crate::evidence::inputs::Form;
use crate::evidence::interpreter::TextRequest;

/// How many lines an input has, how many tokens a line, and how many characters a long word.
const COUNTS: [u32; 20] = [1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 9, 12, 17, 20, 35, 70, 135, 270, 1100];
/// No more is read at once.
const LONGEST_DATA: u64 = 1 << 14;
/// A request for more has no buffer to fill, and mostly gets one short text.
const UNBOUNDED: u64 = 1 << 30;

/// A way to make one token.
#[derive(Clone, Copy)]
enum Manner {
    Number,
    /// Of any small letters.
    Word,
    /// Of the run's few characters.
    Pattern,
    /// One of those.
    Character,
    /// One of the program's strings, with something for each `%` in it.
    Quotation,
    /// One word of such a string.
    Keyword,
    /// A dash and a character.
    Flag,
    Bytes,
}

const MANNERS: [Manner; 12] = {
    use Manner::*;
    [
        Number, Number, Number, Word, Word, Pattern, Pattern, Character, Quotation, Keyword, Flag,
        Bytes,
    ]
};

impl Strategy {
    /// A number that is the same for the whole run.
    pub(super) fn count(&self, of: &str) -> u32 {
        // Early runs are short, which is where most bugs are.
        let choices = COUNTS.len().min(4 + self.run as usize / 4);
        pick(&mut seeded((self.run, of)), &COUNTS[..choices])
    }

    /// The script's text or a new one, made into one that the request allows.
    pub(super) fn text_for(&self, request: &TextRequest) -> Vec<u8> {
        let &TextRequest { form, least, .. } = request;
        let mut text = self.script.text(request).cloned().unwrap_or_else(|| self.compose(request));
        match form {
            Form::Argument | Form::Setting | Form::Word => {
                let is_space = |byte| form == Form::Word && matches!(byte, 9..=13 | 32);
                text.retain(|&byte| byte != 0 && !is_space(byte));
                text.resize(text.len().max(least.min(LONGEST_DATA) as usize), b'a');
            }
            Form::Line => {
                let last = text.pop();
                text.retain(|&byte| byte != b'\n');
                text.extend(last);
            }
            Form::Number | Form::Data | Form::Filling => {}
        }
        text
    }

    pub(super) fn compose(&self, request: &TextRequest) -> Vec<u8> {
        let &TextRequest { form, index, least, most } = request;
        let fresh = &mut seeded((self.run, form, index));
        let scripted = self.script.length(&[form]).map(|length| length + self.script.more);
        let is_over = least == 0 && index >= scripted.unwrap_or_else(|| self.count("lines"));
        match form {
            Form::Line | Form::Data if is_over => Vec::new(),
            Form::Line => [self.line(most, fresh), vec![b'\n']].concat(),
            Form::Data | Form::Filling => self.data(request, fresh),
            Form::Argument if (1..=self.option_count()).contains(&index) => {
                vec![b'-', pick(fresh, &self.vocabulary.options)]
            }
            Form::Argument | Form::Setting if one_in(&mut seeded((self.run, form)), 4) => {
                self.line(most, fresh)
            }
            Form::Argument | Form::Setting | Form::Word => self.token(index, fresh),
            Form::Number => {
                let width = 8 * most.clamp(1, 8) as u32;
                self.habitual(None, index, width).to_le_bytes().into()
            }
        }
    }

    /// How many options the command line starts with. What follows may be the operand of the last.
    fn option_count(&self) -> u32 {
        let counts: &[u32] =
            if self.vocabulary.takes_options { &[0, 0, 0, 1, 1, 2, 3] } else { &[0] };
        pick(&mut seeded((self.run, "options")), counts)
    }

    /// The character at `index` of what is read one at a time, or `None` at the end.
    pub(super) fn character(&mut self, index: u32) -> Option<u8> {
        let is_scripted = !self.script.stream.is_empty();
        let lines = if is_scripted { self.script.more } else { self.count("lines") };
        while self.stream.len() <= index as usize && self.lines < lines {
            let mut line = self.line(u64::MAX, &mut seeded((self.run, "stream", self.lines)));
            line.extend((!one_in(&mut seeded((self.run, "one line")), 4)).then_some(b'\n'));
            self.stream.extend(line);
            self.lines += 1;
        }
        self.stream.get(index as usize).copied()
    }

    /// As much as is asked for, but at times less.
    fn data(&self, request: &TextRequest, fresh: &mut Rng) -> Vec<u8> {
        let (lasting, most) = (&mut seeded((self.run, "data")), request.most.min(LONGEST_DATA));
        if request.most > UNBOUNDED && !one_in(&mut seeded((self.run, "long data")), 16) {
            return self.line(most, fresh);
        }
        let is_short = one_in(lasting, 3) && request.index + 1 >= self.count("lines");
        let length = if is_short { fresh.u64(..=most) } else { most } as usize;
        let (sort, mut data) = (lasting.u32(..4), Vec::new());
        while data.len() < length {
            match sort {
                0 => data.push(fresh.u8(..)),
                1 => data.push(self.number(pick(fresh, &FAMILIES), 8, fresh) as u8),
                _ => data.extend(self.line(most, fresh).into_iter().chain([b'\n'])),
            }
        }
        data.truncate(length);
        data
    }

    fn line(&self, most: u64, fresh: &mut Rng) -> Vec<u8> {
        let lasting = &mut seeded((self.run, "line"));
        let own = pick(lasting, &self.vocabulary.characters);
        let separator = pick(lasting, &[None, Some(b' '), Some(b' '), Some(own), Some(own)]);
        // A run has many lines or long ones.
        let tokens = match self.count("tokens") {
            _ if one_in(lasting, 3) => 1,
            tokens => tokens.min(4 + 1200 / self.count("lines")),
        };
        let tokens = if lasting.bool() { tokens } else { fresh.u32(1..=tokens) };
        let mut line = self.token(0, fresh);
        for position in 1..tokens {
            if line.len() as u64 >= most {
                break;
            }
            line.extend(separator.into_iter().chain(self.token(position, fresh)));
        }
        line
    }

    pub(super) fn token(&self, position: u32, fresh: &mut Rng) -> Vec<u8> {
        let lasting = &mut seeded((self.run, "token"));
        let manners: [Manner; 3] = std::array::from_fn(|_| pick(lasting, &MANNERS));
        let Vocabulary { characters, tested, .. } = &*self.vocabulary;
        let alphabets = [tested, characters, tested, tested];
        let few = alphabets.map(|alphabet| pick(lasting, alphabet));
        let few = &few[..lasting.usize(1..=few.len())];
        let manner = match lasting.u32(..4) {
            0 | 1 => manners[0],
            // A command and its operands.
            2 => manners[position.min(2) as usize],
            _ => pick(fresh, &manners),
        };
        let longest = if one_in(lasting, 3) { self.count("letters") } else { 4 };
        let length = if lasting.bool() { longest } else { fresh.u32(1..=longest) };
        let strings = &self.vocabulary.strings;
        match manner {
            Manner::Quotation | Manner::Keyword if strings.is_empty() => self.numeral(fresh),
            Manner::Number => self.numeral(fresh),
            Manner::Word => (0..length).map(|_| fresh.u8(b'a'..=b'z')).collect(),
            Manner::Pattern => (0..length).map(|_| pick(fresh, few)).collect(),
            Manner::Character => vec![pick(fresh, few)],
            Manner::Flag => vec![b'-', pick(fresh, &self.vocabulary.characters)],
            Manner::Bytes if lasting.bool() => (0..length).map(|_| fresh.u8(..)).collect(),
            Manner::Bytes => {
                (0..length).map(|_| self.number(pick(fresh, &FAMILIES), 8, fresh) as u8).collect()
            }
            Manner::Quotation | Manner::Keyword => {
                let favourite = lasting.usize(..strings.len());
                let any = fresh.usize(..strings.len());
                let text = &strings[if lasting.bool() && fresh.bool() { favourite } else { any }];
                let text = self.filled_in(text, fresh);
                let words: Vec<&[u8]> = text.split(u8::is_ascii_whitespace).collect();
                if matches!(manner, Manner::Keyword) { pick(fresh, &words).into() } else { text }
            }
        }
    }

    fn numeral(&self, fresh: &mut Rng) -> Vec<u8> {
        let lasting = &mut seeded((self.run, "numeral"));
        let (usual, width) = (pick(lasting, &FAMILIES), pick(lasting, &[32, 32, 32, 64, 16]));
        let family = if lasting.bool() { usual } else { pick(fresh, &FAMILIES) };
        let number = self.number(family, width, fresh);
        let number = if one_in(fresh, 8) { number.wrapping_neg() } else { number };
        number.to_string().into_bytes()
    }

    /// What `format` would scan.
    fn filled_in(&self, format: &[u8], fresh: &mut Rng) -> Vec<u8> {
        let mut parts = format.split(|&byte| byte == b'%');
        let mut text = parts.next().unwrap_or_default().to_vec();
        for part in parts {
            match part.iter().position(|byte| b"diuxfgsc]".contains(byte)) {
                Some(end) if b"sc]".contains(&part[end]) => {
                    text.push(fresh.u8(b'a'..=b'd'));
                    text.extend(&part[end + 1..]);
                }
                Some(end) => text.extend(self.numeral(fresh).iter().chain(&part[end + 1..])),
                None => text.extend(b"%".iter().chain(part)),
            }
        }
        text
    }
}
