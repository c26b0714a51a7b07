"""Export the plan, and save a template."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.plan import Plan
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import dialogs

_WORKBOOK = {".xlsx": "Excel workbook"}


def announce_file(session: Session, path: Path, text: str, tone: Tone = Tone.DONE) -> None:
    """Say that a file was written, and offer to open it."""
    session.tell(text, tone, ("Open it", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path))))


class Exporter:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session

    def save_template(self) -> None:
        path = dialogs.ask_save_path(self._window, "Save the template", "My store.xlsx", _WORKBOOK)
        if path is None:
            return

        def work(progress: Progress) -> None:
            from omniplanner.spreadsheets.writing.template import write_template

            write_template(path)

        text = f"Saved {path.name}. Fill in its Products sheet, then open it here."
        done = partial(announce_file, self._session, path, text)
        self._session.jobs.start("Saving the template", work, lambda _: done(), writes=True)

    def export_plan(self, selected: Sequence[str] = ()) -> None:
        kinds = _WORKBOOK | {".csv": "CSV table"}
        if path := dialogs.ask_save_path(self._window, "Export the plan", f"Plan {self._session.today}", kinds):
            self._session.when_settled(partial(self._export, path, selected))

    def _export(self, path: Path, selected: Sequence[str]) -> None:
        session = self._session
        store, plan, workbook = session.whole, session.plan(), path.suffix.lower() == ".xlsx"
        chain = replace(session.chain, problems=_all_problems(session)) if store.is_chain else None

        def done(remarks: list[str]) -> None:
            now, then = session.whole.catalogue, store.catalogue
            if workbook and now.products is then.products and now.settings is then.settings:
                session.undo.setClean()
            sites = f" at {counted(len(store.sites), 'site')}" if chain else ""
            text = " ".join(
                [f"Exported {counted(len(_planned(plan, chain)), 'product')}{sites} to {path.name}.", *remarks]
            )
            announce_file(session, path, text, Tone.WARNING if remarks else Tone.DONE)

        work = partial(_write, path, store, plan, chain, selected if workbook else None)
        session.jobs.start("Exporting", work, done, writes=True)


def _all_problems(session: Session) -> list[Problem]:
    return list(dict.fromkeys(each for site in session.sites.values() for each in session.problems_at(site)))


def _planned(plan: Plan, chain: ChainPlan | None) -> set[str]:
    return {sku for final in chain.sites.values() for sku in final.plan.lines} if chain else set(plan.lines)


def _write(
    path: Path,
    store: Store,
    plan: Plan,
    chain: ChainPlan | None,
    selected: Sequence[str] | None,
    progress: Progress,
) -> list[str]:
    """Write the file, with policies unless `selected` is None, and return what was left out."""
    from omniplanner.planning.policies import policies_of
    from omniplanner.spreadsheets.writing.export import write_plan

    left_out: list[Problem] = []
    policies = () if selected is None else policies_of(plan, selected, None, progress, left_out)
    told = write_plan(path, store, chain or plan, policies, progress)
    remarks = [problem.message for problem in (*told, *left_out) if problem.sku is None]
    if unplanned := len(store.products) - len(_planned(plan, chain)):
        remarks.append(f"It has no plan for {counted(unplanned, 'product')} with problems.")
    if failed := [problem.sku for problem in left_out if problem.sku is not None]:
        remarks.append(
            f"No policy table could be made for {counted(len(failed), 'product')}, such as {failed[0]}."
        )
    return remarks
