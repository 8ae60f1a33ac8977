//! The runs that are worth varying: for each thing that some run has done, a short one that does it.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::script::Script;
use crate::evidence::interpreter::{Edge, Rivals};

/// A longer run is not kept, since too few of its variants could be tried.
const LONGEST_RUN: u64 = 400_000;
/// So many feats are compared for one choice. Among many, a new one soon has its turn.
const CONTENDERS: [usize; 3] = [6, 48, 384];

pub struct Sample {
    /// The number of the strategy that answers what the script does not.
    pub run: u64,
    pub script: Script,
    pub steps: u64,
    pub rivals: Rivals,
}

/// Taking one edge about so many times.
struct Feat {
    sample: Rc<Sample>,
    /// How many runs have done it, or were meant to.
    runs: u64,
    /// Its time counts so many times: to take an edge often says less than to take it at all.
    handicap: u64,
}

#[derive(Default)]
pub struct Corpus {
    feats: Vec<Feat>,
    /// By edge and class of count.
    places: FxHashMap<(Edge, u32), usize>,
    /// Whether some run has read text.
    pub has_text: bool,
}

impl Corpus {
    pub fn is_empty(&self) -> bool {
        self.feats.is_empty()
    }

    /// Keeps a run for what it is the first to do, or does much sooner. Tells whether it is a first.
    pub fn offer(&mut self, sample: Sample, edges: impl Iterator<Item = (Edge, u16)>) -> bool {
        if sample.steps > LONGEST_RUN {
            return false;
        }
        self.has_text = self.has_text || sample.script.size() > 0;
        let (sample, before) = (Rc::new(sample), self.feats.len());
        for (edge, count) in edges {
            let class = if count < 4 { count.into() } else { 2 + count.ilog2() };
            let place = *self.places.entry((edge, class)).or_insert(self.feats.len());
            match self.feats.get_mut(place) {
                None => self.feats.push(Feat {
                    sample: sample.clone(),
                    runs: 1,
                    handicap: u64::from(class * class),
                }),
                Some(feat) => {
                    feat.runs += 1;
                    if 4 * sample.steps < 3 * feat.sample.steps {
                        feat.sample = sample.clone();
                    }
                }
            }
        }
        self.feats.len() > before
    }

    /// A run that does something on which little time has been spent.
    pub fn promising(&mut self, rng: &mut Rng) -> Rc<Sample> {
        let time = |&place: &usize| {
            let Feat { sample, runs, handicap } = &self.feats[place];
            runs * sample.steps * handicap
        };
        let count = CONTENDERS[rng.usize(..CONTENDERS.len())];
        let contenders = (0..count).map(|_| rng.usize(..self.feats.len()));
        let place = contenders.min_by_key(time).unwrap_or(0);
        self.feats[place].runs += 1;
        self.feats[place].sample.clone()
    }

    pub fn any(&self, rng: &mut Rng) -> &Sample {
        &self.feats[rng.usize(..self.feats.len())].sample
    }
}
