"""What the reader says when it is unsure of a file, or cannot use it.

A `Doubt` is a guess that the manager can correct. One that is an error stops the reading, as `Unsettled`.
Faults in single rows are declared beside the code that finds them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError

DAMAGED = ProblemKind.of(
    "damaged_file", "This file is damaged or cut off (truncated). Export, save or download it again."
)
LOCKED = ProblemKind.of(
    "password_protected", "This file is protected by a password. Open it, and save a copy without a password."
)


class Topic(StrEnum):
    """What a doubt is about: the field of `Choices` or `Sources` that settles it."""

    KIND = "kind"
    SHEET = "sheet"
    HEADER_ROW = "header_row"
    COLUMNS = "columns"
    DECIMAL = "decimal"
    DATE_ORDER = "date_order"
    ENCODING = "encoding"
    LOCATION = "location"
    CHANNELS = "online_channels"
    PERIOD = "period"
    QUESTION = "answers"


class Answer(NamedTuple):
    """One way to read what a `Question` is about."""

    value: str  # as in `--answer NAME=VALUE`. Stores keep it, so it never changes once it is released
    text: str  # what this reading means, with its figures, such as `Count them: 8 a day`


class Question(NamedTuple):
    """A choice between readings that give different orders, where a file's contents do not settle it."""

    name: str  # its key in `Choices.answers`
    answers: tuple[Answer, ...]  # the likeliest first

    @classmethod
    def of(cls, name: str, answers: Mapping[str, str]) -> "Question":
        """`answers` has each `Answer`'s text by its value."""
        return cls(name, tuple(Answer(*each) for each in answers.items()))

    def answer_in(self, answers: Mapping[str, str]) -> str | None:
        """The value that was given for this question, if it is one of its answers."""
        given = answers.get(self.name)
        return given if any(each.value == given for each in self.answers) else None

    @property
    def options(self) -> str:
        """Each answer as the command line takes it."""
        return " or ".join(f'--answer "{self.name}={each.value}" ({each.text})' for each in self.answers)


@dataclass(frozen=True, slots=True)
class Doubt:
    """A guess about how to read a file. The import dialog shows it, and a `Choices` field settles it."""

    topic: Topic
    severity: Severity  # an error stops the reading until it is settled
    finding: Finding
    option: str  # what settles it on the command line
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None
    question: Question | None = None  # for `Topic.QUESTION`

    @classmethod
    def asking(
        cls, question: Question, finding: Finding, file: str, sheet: str | None = None, cell: str | None = None
    ) -> "Doubt":
        """The doubt that stops the reading until `question` is answered."""
        return cls(Topic.QUESTION, Severity.ERROR, finding, question.options, file, sheet, cell, question)

    @property
    def problem(self) -> Problem:
        finding = self.finding.adding(f"You can set this when you import the file, or with {self.option}.")
        return Problem(self.severity, finding, self.file, self.sheet, self.cell)


class NoRows(UserError):
    """The files have headers, and nothing below them."""


class Unsettled(UserError):
    """A file can be read in more than one way, and the manager has to say which."""

    def __init__(self, doubt: Doubt, path: Path) -> None:
        super().__init__(doubt.problem.finding, doubt.file, doubt.sheet, doubt.cell)
        self.doubt = doubt
        self.path = path
