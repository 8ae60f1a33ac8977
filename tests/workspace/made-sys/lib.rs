//! Links a shared library that make builds, a prebuilt one and one of the system.
