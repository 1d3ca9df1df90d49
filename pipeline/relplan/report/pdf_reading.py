"""What a PDF holds. The file is untrusted: it is only parsed, in memory."""

import hashlib
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pypdf import PdfReader
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, StreamObject

from relplan.errors import InputError, Problem

MOST_BYTES = 200_000_000
MOST_ATTACHED_BYTES = 400_000_000
_NOT_DRAWING = {"/Parent", "/P", "/Length", "/Filter", "/DecodeParms", "/StructParents", "/StructParent"}


class UnreadablePdfError(Exception):
    pass


def pdf_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(
                [
                    Problem(
                        "This is a folder. Name its report.pdf."
                        if path.is_dir()
                        else "There is no such file.",
                        str(path),
                    )
                ]
            )
        if path.stat().st_size > MOST_BYTES:
            raise InputError([Problem(f"The file is past the limit of {MOST_BYTES // 10**6} MB.", str(path))])
        return path.read_bytes()
    except OSError as error:
        raise InputError([Problem(f"The file cannot be read: {error.strerror}.", str(path))]) from None


class Pdf:
    """Every method raises UnreadablePdfError if the file is damaged."""

    def __init__(self, content: bytes) -> None:
        logging.getLogger("pypdf").setLevel(logging.CRITICAL)
        self._digests: dict[int, bytes] = {}
        with _parsing():
            self._reader = PdfReader(io.BytesIO(content))
            self.page_count = len(self._reader.pages)

    def attachments(self) -> list[tuple[str, bytes]]:
        found, size = [], 0
        with _parsing():
            for attachment in self._reader.attachment_list:
                found.append((attachment.alternative_name or attachment.name, attachment.content))
                if (size := size + len(found[-1][1])) > MOST_ATTACHED_BYTES:
                    raise ValueError(
                        f"its attachments are past the limit of {MOST_ATTACHED_BYTES // 10**6} MB"
                    )
        return found

    def lines(self, page: int) -> list[str]:
        with _parsing():
            text = self._reader.pages[page].extract_text()
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]

    def drawing(self, page: int) -> bytes:
        """A digest of all that the page shows, fonts and annotations included, however it is packed."""
        with _parsing():
            return self._digest(self._reader.pages[page])

    def annotations(self, page: int) -> list[str]:
        """The kinds of annotation, other than links, that lie over the page."""
        with _parsing():
            kinds = (str(it.get_object()["/Subtype"]) for it in self._reader.pages[page].annotations or ())
            return sorted({kind.lstrip("/") for kind in kinds} - {"Link"})

    def headings(self) -> list[str]:
        """The title and the bookmarks, which a reader shows beside the pages."""

        def titles(outline: Any) -> Iterator[str]:
            for entry in outline:
                yield from titles(entry) if isinstance(entry, list) else [str(entry.title)]

        with _parsing():
            metadata = self._reader.metadata
            return [str(metadata and metadata.title), *titles(self._reader.outline)]

    def features(self) -> set[str]:
        """Parts of the document beyond its pages, such as a form or a script."""
        with _parsing():
            root: Any = self._reader.root_object
            names = root.get("/Names", DictionaryObject()).get_object()
            return {key.lstrip("/") for key in (*root, *names)}

    def _digest(self, value: Any) -> bytes:
        if isinstance(value, IndirectObject):
            if value.idnum not in self._digests:
                self._digests[value.idnum] = b"cycle"
                self._digests[value.idnum] = self._digest(value.get_object())
            return self._digests[value.idnum]
        if isinstance(value, DictionaryObject):
            parts = [
                key.encode() + self._digest(value.raw_get(key))
                for key in sorted(value)
                if key not in _NOT_DRAWING
            ]
            parts += [value.get_data()] if isinstance(value, StreamObject) else []
        elif isinstance(value, ArrayObject):
            parts = [self._digest(item) for item in value]
        else:
            parts = [(f"{float(value):.7g}" if isinstance(value, int | float) else repr(value)).encode()]
        return hashlib.sha256(b"\0".join(parts)).digest()


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # A damaged file can make pypdf raise nearly anything.
        raise UnreadablePdfError(str(error).rstrip(".") or type(error).__name__) from None
