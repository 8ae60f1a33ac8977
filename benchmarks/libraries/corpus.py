"""Fetches the C of four crates, and gives each library a compilation database."""

import json
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

CLANG = "clang-22"

MANIFEST = """\
[package]
name = "app"
version = "0.1.0"
edition = "2024"

[dependencies]
bzip2-sys = { version = "=0.1.13", features = ["static"] }
libz-sys = { version = "=1.1.33", default-features = false, features = ["static", "libc"] }
lz4-sys = "=1.11.1"
tree-sitter = "=0.27.3"

# Never built: tree-sitter's driver needs a grammar.
[target.'cfg(any())'.dependencies]
tree-sitter-json = "=0.24.8"

[workspace]
"""


@dataclass(frozen=True)
class Library:
    """The files and flags are those of the crate's build script."""

    name: str
    crate: str
    folder: str
    units: str
    flags: str

    def unit_paths(self) -> list[str]:
        return [f"src/{unit}.c" for unit in self.units.split()]


LIBRARIES = [
    Library(
        "zlib",
        "libz-sys",
        "src/zlib",
        "adler32 compress crc32 deflate infback inffast inflate inftrees trees uncompr "
        "zutil gzclose gzlib gzread gzwrite",
        "-Isrc -DSTDC -D_LARGEFILE64_SOURCE",
    ),
    Library(
        "bzip2",
        "bzip2-sys",
        "bzip2-1.0.8",
        "blocksort huffman crctable randtable compress decompress bzlib",
        "-Isrc -D_FILE_OFFSET_BITS=64 -DBZ_NO_STDIO",
    ),
    Library("lz4", "lz4-sys", "liblz4/lib", "lz4 lz4frame lz4hc xxhash", "-Isrc"),
    Library(
        "tree-sitter",
        "tree-sitter",
        "src",
        "lib",
        "-std=c11 -Isrc -Iinclude -D_POSIX_C_SOURCE=200112L -D_DEFAULT_SOURCE "
        "-D_BSD_SOURCE -D_DARWIN_C_SOURCE",
    ),
]


def fetch(work: Path) -> None:
    """Fills `work` with a folder for each library, `grammar`, and the crate `app`."""
    if (work / "grammar").is_dir():
        return
    app = work / "app"
    (app / "src").mkdir(parents=True, exist_ok=True)
    (app / "Cargo.toml").write_text(MANIFEST)
    (app / "src/main.rs").write_text("fn main() {}\n")
    listed = subprocess.check_output(["cargo", "metadata", "--format-version=1"], cwd=app)
    packages = json.loads(listed)["packages"]
    crates = {it["name"]: Path(it["manifest_path"]).parent for it in packages}
    for library in LIBRARIES:
        crate, folder = crates[library.crate], work / library.name
        shutil.copytree(crate / library.folder, folder / "src", dirs_exist_ok=True)
        if "-Iinclude" in library.flags:
            shutil.copytree(crate / "include", folder / "include", dirs_exist_ok=True)
        command = ["cc", *library.flags.split(), "-c"]
        database = [
            {"directory": ".", "file": path, "arguments": [*command, path]}
            for path in library.unit_paths()
        ]
        (folder / "compile_commands.json").write_text(json.dumps(database, indent=1))
    shutil.copytree(crates["tree-sitter-json"] / "src", work / "grammar")
