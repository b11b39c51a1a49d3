"""Walks through XML without expanding entities or fetching anything."""

import re
from xml.parsers import expat

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.model.construction.values import shown

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_FOREIGN_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([^\W\d][\w.:-]{0,80};)")
_CUT_OFF = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


class Walker:
    """Subclasses hear of each element by its name without a prefix; `path` holds the open ones."""

    def __init__(self) -> None:
        self.path = [""]
        self._texts: list[str] = []
        self._document = ""
        self._parser = expat.ParserCreate()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def end(self, tag: str, text: str) -> None:
        """An element closes; `text` is what stood after the last tag."""

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def needed(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if name not in attributes:
            raise self.error(f"<{tag}> has no {name!r}")
        return attributes[name]

    def walk(self, text: str) -> None:
        # The text is decoded already, and a declaration after a blank line is a common slip.
        if declaration := _DECLARATION.match(text):
            text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
        parser, self._document = self._parser, text
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._texts.append
        parser.StartDoctypeDeclHandler = self._doctype
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause in _CUT_OFF:
                cause = "it ends too early, so it seems cut off"
            if "&" in text.split("\n", error.lineno)[error.lineno - 1][: error.offset + 1][-40:]:
                cause += "; a bare & must be written as &amp;"
            raise InputError(f"line {error.lineno}: not valid XML: {cause}") from None
        except UnicodeError:
            raise InputError("it holds characters that XML does not allow") from None
        finally:
            self._document = ""

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if len(self.path) > limits.DEEPEST:
            raise limits.too_deep()
        self._texts.clear()
        self.start(tag, attributes)
        self.path.append(tag)

    def _end(self, _: str) -> None:
        self.end(self.path.pop(), "".join(self._texts))
        self._texts.clear()

    def _doctype(self, _name: str, _system: str | None, _public: str | None, has_subset: bool) -> None:
        # With a DTD that is not fetched, the parser would drop an unknown entity without a word.
        if has_subset:
            raise self.error("its DOCTYPE defines entities or defaults, which are never expanded")
        if entity := _FOREIGN_ENTITY.search(self._document):
            raise InputError(f"it uses the entity {shown(entity[0])}, which XML does not define")
