//! The errors that each request to the system can give.
//!
//! A model fails with any `errno`, so that a proof holds whatever a kernel or a file system says. A
//! run keeps to those of `runtime/libc/errors.txt`, so that no bug needs one that is never given.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// As Linux numbers them.
#[rustfmt::skip]
const NUMBERS: &[(&str, u8)] = &[
    ("EPERM", 1), ("ENOENT", 2), ("ESRCH", 3), ("EINTR", 4), ("EIO", 5), ("ENXIO", 6),
    ("E2BIG", 7), ("ENOEXEC", 8), ("EBADF", 9), ("ECHILD", 10), ("EAGAIN", 11), ("ENOMEM", 12),
    ("EACCES", 13), ("EBUSY", 16), ("EEXIST", 17), ("EXDEV", 18), ("ENODEV", 19),
    ("ENOTDIR", 20), ("EISDIR", 21), ("EINVAL", 22), ("ENFILE", 23), ("EMFILE", 24),
    ("ENOTTY", 25), ("ETXTBSY", 26), ("EFBIG", 27), ("ENOSPC", 28), ("ESPIPE", 29),
    ("EROFS", 30), ("EMLINK", 31), ("EPIPE", 32), ("ERANGE", 34), ("EDEADLK", 35),
    ("ENAMETOOLONG", 36), ("ENOLCK", 37), ("ENOSYS", 38), ("ENOTEMPTY", 39), ("ELOOP", 40),
    ("ENODATA", 61), ("EOVERFLOW", 75), ("ENOTSOCK", 88), ("EMSGSIZE", 90), ("ENOPROTOOPT", 92),
    ("EPROTONOSUPPORT", 93), ("EOPNOTSUPP", 95), ("EAFNOSUPPORT", 97), ("EADDRINUSE", 98),
    ("EADDRNOTAVAIL", 99), ("ENETUNREACH", 101), ("ECONNABORTED", 103), ("ECONNRESET", 104),
    ("ENOBUFS", 105), ("EISCONN", 106), ("ENOTCONN", 107), ("ETIMEDOUT", 110),
    ("ECONNREFUSED", 111), ("EALREADY", 114), ("EINPROGRESS", 115), ("EDQUOT", 122),
];

static LISTED: LazyLock<FxHashMap<&str, Vec<u8>>> = LazyLock::new(|| {
    let number = |name| NUMBERS.iter().find(|it| it.0 == name).expect("a known error").1;
    let lines = include_str!("../../../runtime/libc/errors.txt").lines();
    let rows = lines.filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(':'));
    let mut listed = FxHashMap::default();
    for (models, errors) in rows {
        let errors: Vec<u8> = errors.split_whitespace().map(number).collect();
        listed.extend(models.split_whitespace().map(|model| (model, errors.clone())));
    }
    listed
});

/// `wanted` if the request can fail with it, and else an error that it can fail with. `calls` are
/// the library's open calls, innermost first.
pub fn possible<'a>(mut calls: impl Iterator<Item = &'a str>, wanted: u128) -> u128 {
    match calls.find_map(|name| LISTED.get(name.trim_end_matches("64"))) {
        Some(errors) if !errors.iter().any(|&error| u128::from(error) == wanted) => {
            errors[((wanted - 1) % errors.len() as u128) as usize].into()
        }
        Some(_) | None => wanted,
    }
}
