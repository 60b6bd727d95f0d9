"""Where each step writes down what it guessed, dropped or filled."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..common.text import counted, listed

_MOST_OF_A_KIND = 3


class Journal:
    """Notes in plain sentences, the value that each guessed option came to, and what else there was to choose.

    A note or error names an option only as "Set gaps" or "set gaps to trim-rows", so that the dashboard can put the
    name of a control in its place.
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.guesses: dict[str, Any] = {}
        self.offers: dict[str, tuple[str, ...]] = defaultdict(tuple)

    def note(self, sentence: str) -> None:
        """Tell the user something, once."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """Note something that is a reason to doubt any graph of the data."""
        self.note(sentence)
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def guess(self, option: str, value: object) -> None:
        """Record the value that an option took."""
        self.guesses[option] = value

    def offer(self, kind: str, choices: Iterable[str]) -> None:
        """Record names that were met, such as a workbook's sheets, for a form to choose from."""
        self.offers[kind] = tuple(dict.fromkeys((*self.offers[kind], *choices)))

    def absorb(self, files: list[tuple[str, "Journal"]]) -> None:
        """Take in the journals of files, staying brief however many there are."""
        sources: dict[str, list[str]] = defaultdict(list)
        values: dict[str, list[object]] = defaultdict(list)
        for name, journal in files:
            self.warnings += [f"{name}: {text}" if len(files) > 1 else text for text in journal.warnings]
            for sentence in journal.notes:
                sources[sentence].append(name)
            for offered in journal.offers.items():
                self.offer(*offered)
            for option, value in journal.guesses.items():
                values[option].append(value)
        for option, (first, *others) in values.items():
            if all(other == first for other in others):
                self.guess(option, first)
        if len(files) == 1:
            self.notes.extend(sources)
            return
        # Sentences that open alike differ only in their details.
        kinds: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for sentence in sources:
            kinds[tuple(word for word in sentence.split() if word.isalpha())[:3]].append(sentence)
        for sentences in kinds.values():
            for sentence in sentences[:_MOST_OF_A_KIND]:
                self.note(f"{listed(sources[sentence], 3)}: {sentence}")
            if rest := [name for sentence in sentences[_MOST_OF_A_KIND:] for name in sources[sentence]]:
                self.notes.append(f"{counted(len(rest), 'more note')} of that kind, for {listed(rest, 3)}.")


def quoted(text: object, most: int = 40) -> str:
    """Quote a user's cell for a message, on one line and not too long."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text)[: most + 1])
    return f'"{line[:most]}…"' if len(line) > most else f'"{line}"'
