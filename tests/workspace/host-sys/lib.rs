//! Only a build script uses its C.
