pub fn last(bytes: &[u8]) -> u8 {
    bytes[bytes.len().saturating_sub(1)]
}

unsafe extern "C" {
    fn count_zeros(bytes: *const u8, length: usize) -> usize;
}

pub fn zeros(bytes: &[u8]) -> usize {
    unsafe { count_zeros(bytes.as_ptr(), bytes.len()) }
}

#[cfg(s2td)]
mod proofs {
    #[s2td::proof]
    fn last_of_any_slice() {
        super::last(s2td::any());
    }

    #[s2td::proof]
    fn zeros_of_any_slice() {
        super::zeros(s2td::any());
    }
}
