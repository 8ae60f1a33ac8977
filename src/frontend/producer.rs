//! Reads which LLVM wrote a bitcode file, from the block that every file starts with.

/// The version of LLVM that is linked in.
pub const LLVM_VERSION: u32 = 22;

const MAGIC: &[u8] = b"BC\xc0\xde";

pub fn is_bitcode(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

/// The version of LLVM that wrote `bitcode`, if it is newer than the one that is linked in.
pub fn newer_version(bitcode: &[u8]) -> Option<String> {
    let producer = producer(bitcode)?;
    let version = producer.strip_prefix("LLVM")?;
    let major: u32 = version.split('.').next()?.parse().ok()?;
    (major > LLVM_VERSION).then(|| version.into())
}

/// Expects what LLVM's writer emits: the identification block, one abbreviation for an array of
/// characters, and the record that uses it or, for other characters, spells them out.
fn producer(bitcode: &[u8]) -> Option<String> {
    const CHAR6: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
    // The block's header and length take two words.
    let mut bits = Bits { bytes: bitcode.strip_prefix(MAGIC)?.get(8..)?, position: 0 };
    let abbreviation = [(5, 2), (5, 3), (1, 1), (8, 1), (1, 0), (3, 3), (1, 0), (3, 4)];
    if !abbreviation.iter().all(|&(width, value)| bits.fixed(width) == Some(value)) {
        return None;
    }
    let is_abbreviated = bits.fixed(5)? == 4;
    if !is_abbreviated {
        bits.variable()?;
    }
    let length = bits.variable()?;
    let mut character = || match is_abbreviated {
        true => Some(CHAR6[bits.fixed(6)? as usize].into()),
        false => char::from_u32(bits.variable()?),
    };
    (0..length).map(|_| character()).collect()
}

struct Bits<'b> {
    bytes: &'b [u8],
    position: usize,
}

impl Bits<'_> {
    fn fixed(&mut self, width: usize) -> Option<u32> {
        self.position += width;
        (self.position - width..self.position).rev().try_fold(0, |number, bit| {
            Some(number << 1 | u32::from(self.bytes.get(bit / 8)? >> (bit % 8) & 1))
        })
    }

    /// Chunks of six bits, of which the highest says that another follows.
    fn variable(&mut self) -> Option<u32> {
        let mut number = 0;
        for shift in (0..30).step_by(5) {
            let chunk = self.fixed(6)?;
            number |= (chunk & 31) << shift;
            if chunk < 32 {
                return Some(number);
            }
        }
        None
    }
}
