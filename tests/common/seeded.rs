//! What the seeded tests share. S2TD_MUTANTS and S2TD_SEED set their run.

use fastrand::Rng;

/// The size or the seed of a seeded test, which the environment may set.
pub fn setting(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().expect(variable))
}

/// Truncates, or changes, moves or repeats a few bytes.
pub fn damage(original: &[u8], seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut bytes = original.to_vec();
    if random.u8(..5) == 0 {
        bytes.truncate(random.usize(..bytes.len()));
        return bytes;
    }
    for _ in 0..random.u8(1..4) {
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        let digit = bytes[at..].iter().position(u8::is_ascii_digit).map(|distance| at + distance);
        match (random.u8(..6), digit) {
            (0, _) => bytes[at] = random.u8(..),
            (1, _) => bytes[at] ^= 1 << random.u8(..8),
            (2, _) => bytes[at] = bytes[other],
            (3, _) | (_, None) => _ = bytes.splice(at..at, vec![bytes[other]; random.usize(1..40)]),
            (_, Some(digit)) => bytes[digit] = random.u8(b'0'..=b'9'),
        }
    }
    bytes
}

/// The seeds of a test that can afford `share` times the usual number.
pub fn seeds(share: u64) -> std::ops::Range<u64> {
    let first = setting("S2TD_SEED", 0);
    first..first + setting("S2TD_MUTANTS", 15) * share
}
