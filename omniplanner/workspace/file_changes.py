"""How today's files differ from the last reading's, and the questions whose answers hold for these only."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from omniplanner.domain.problems import Finding
from omniplanner.domain.sources import Choices, Sources
from omniplanner.workspace.source_files import family_name

PAST_SALES, OPEN_ORDERS = "past-sales", "open-orders"
KEEP, ADD, REPLACE = "keep", "add", "replace"


def without_answers_for_today(choices: Choices) -> Choices:
    answers = {name: value for name, value in choices.answers.items() if name not in (PAST_SALES, OPEN_ORDERS)}
    return replace(choices, answers=answers)


def path_of(file: str, paths: Iterable[Path]) -> Path | None:
    """The path of a table's file, which may lie in a zip."""
    return next((path for path in paths if file == path.name or file.startswith(f"{path.name}/")), None)


@dataclass(frozen=True)
class FileChange:
    """The files of the last reading and of this one, with the answers that came with these."""

    before: Sources = field(default_factory=Sources)
    now: Sources = field(default_factory=Sources)

    @property
    def added(self) -> list[Path]:
        return [path for path in self.now.paths if path not in self.before.paths]

    @property
    def displaced(self) -> list[Path]:
        """The files that others take the place of."""
        return self._gone if self.added else []

    @property
    def removed(self) -> list[Path]:
        """The files that the manager took away."""
        return [] if self.added else self._gone

    @property
    def has_new_names(self) -> bool:
        """Whether a file gave way to one that is not just its next download."""
        names = {family_name(path) for path in self.now.paths}
        return any(family_name(path) not in names for path in self.displaced)

    @property
    def _gone(self) -> list[Path]:
        return [path for path in self.before.paths if path not in self.now.paths]

    def ask(self, name: str, answers: Mapping[str, str], finding: Finding, file: str | None) -> str:
        """The answer about one file, or about any if `file` is None. Without one, raises `Unsettled`."""
        # The window's first screen loads this module, and would otherwise wait for the whole reader.
        from omniplanner.spreadsheets.reading import diagnostics

        question = diagnostics.Question.of(name, answers)
        own = path_of(file, self.now.paths) if file else None
        paths = [own] if own else [*self.added, *self.now.paths]
        for path in paths:
            if answer := question.answer_in(self.now.choices_for(path).answers):
                return answer
        doubt = diagnostics.Doubt.asking(question, finding.adding("Nothing was changed."), file or "")
        raise diagnostics.Unsettled(replace(doubt, file=file), paths[0])
