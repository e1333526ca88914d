"""Keeps the compiled templates beside Python's bytecode. Compiling them takes longer than drawing a small report."""

import zlib
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError

from jinja2.bccache import Bucket, FileSystemBytecodeCache


class TemplateCache(FileSystemBytecodeCache):
    """Jinja notices a changed template, but not changed options, so the file that sets them goes into the name."""

    def __init__(self, options_file: Path) -> None:
        super().__init__(
            str(options_file.parent / "__pycache__"), f"%s.{zlib.crc32(options_file.read_bytes()):x}.jinja"
        )

    def load_bytecode(self, bucket: Bucket) -> None:
        """Load a compiled template. A missing or damaged one is compiled again."""
        with suppress(OSError, EOFError, UnpicklingError):  # a file that a crash cut short
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        """Store a compiled template, if the folder can be written."""
        with suppress(OSError):  # the installation may be read-only
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)
