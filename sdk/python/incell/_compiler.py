"""Compiles a plugin once, into the user's cache."""

import contextlib
import fcntl
import functools
import hashlib
import os
import platform
import shlex
import shutil
import tempfile
from pathlib import Path

from ._command import PREFIX, call
from ._errors import OutputError, PluginError

# These are the options of incell_add_plugin, in InCellPlugin.cmake, which gives their reasons.
COMMON = "-fno-math-errno -fno-trapping-math -ffp-contract=off"
QUICK = "-O1 -DINCELL_QUICK_BUILD"
FOR_GCC = (
    "-O3 --param=sra-max-scalarization-size-Ospeed=8192 --param=sink-frequency-threshold=0 "
    "--param=vect-epilogues-nomask=0 -fno-gcse-after-reload -fschedule-insns -fsched-pressure"
)
FOR_CLANG = "-O3 -mllvm -inline-threshold=100000 -Wno-pass-failed"

LINES_OF_A_FAILURE = 20


def cache_folder() -> Path:
    root = os.environ.get("XDG_CACHE_HOME", "")
    return Path(root if os.path.isabs(root) else os.path.expanduser("~/.cache"), "incell")


@functools.cache
def _toolkit() -> bytes:
    """A digest of all but the source that shapes a plugin."""
    digest = hashlib.sha256(repr((platform.machine(), COMMON, QUICK, FOR_GCC, FOR_CLANG)).encode())
    for header in sorted((PREFIX / "include").rglob("*.h*")):
        digest.update(header.read_bytes())
    return digest.digest()


def _compiler() -> list[str]:
    if given := shlex.split(os.environ.get("CXX", "")):
        if not shutil.which(given[0]):
            raise PluginError(f"the C++ compiler {given[0]}, which CXX names, was not found")
        return given
    for name in ("g++", "clang++", "c++"):
        if shutil.which(name):
            return [name]
    raise PluginError(
        "a model from formulas needs a C++ compiler, and neither g++ nor clang++ was found; "
        "install one (on Debian: sudo apt-get install g++), or name one in CXX"
    )


def _build(name: str, code: str, quick: bool, library: Path, progress: bool | None) -> None:
    compiler = _compiler()
    is_clang = "clang" in call([*compiler, "--version"], "compiler", False).stdout
    options = f"{COMMON} {QUICK if quick else FOR_CLANG if is_clang else FOR_GCC}".split()
    with tempfile.TemporaryDirectory(dir=library.parent) as work:
        source, built = Path(work, "model.cpp"), Path(work, library.name)
        source.write_text(code)
        command = [
            *compiler,
            *("-std=c++20", "-shared", "-fPIC", "-fvisibility=hidden", "-DNDEBUG", *options),
            *(f"-I{PREFIX / 'include'}", str(source), "-o", str(built)),
            *("-Xlinker", f"--version-script={PREFIX / 'lib/cmake/InCell/exports.map'}"),
        ]
        ended = call(command, f"compiling {name}", progress)
        if ended.returncode != 0 or not built.exists():
            said = "\n".join(ended.stderr.splitlines()[:LINES_OF_A_FAILURE])
            raise PluginError(
                f"{compiler[0]} could not compile the model {name}, although its formulas are "
                f"valid. It must know C++20; CXX can name another compiler. It said:\n{said}"
            )
        with built.open("rb") as file:
            os.fsync(file.fileno())
        os.replace(source, library.with_name(source.name))
        os.replace(built, library)


def _chosen_compiler() -> bytes:
    """What CXX asks for. Without it, any compiler's result will serve, even where there is none."""
    if not os.environ.get("CXX", "").strip():
        return b""
    return repr([(word, shutil.which(word)) for word in _compiler()]).encode()


def compiled(name: str, code: str, quick: bool, progress: bool | None) -> Path:
    recipe = _toolkit() + _chosen_compiler() + bytes([quick]) + code.encode()
    key = hashlib.sha256(recipe).hexdigest()[:20]
    library = cache_folder() / f"{name}-{key}" / f"{name}.so"
    try:
        if library.exists():
            return library
        library.parent.mkdir(parents=True, exist_ok=True)
        # The lock only saves work. Without it, each process renames a whole file into place.
        with library.with_name("lock").open("a") as lock:
            with contextlib.suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
            if not library.exists():
                _build(name, code, quick, library, progress)
    except OSError as failure:
        raise OutputError(
            f"cannot compile the model {name} in {library.parent}: {failure}; "
            "XDG_CACHE_HOME can name another folder"
        ) from None
    return library
