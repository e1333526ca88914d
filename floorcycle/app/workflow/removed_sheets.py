"""Sheets that the planner has taken back. Unlike a file that is merely deleted, their rows stop counting.

A removed sheet is kept in `reports/removed/`, and that is also the word to the next run: it forgets what the sheet
said, and takes in whatever the inbox says now. Each revision lists the removals that it has followed.
"""

import datetime as dt
import re
import uuid
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from floorcycle.files.readers.folder import INBOX, inbox_of, printable_name
from floorcycle.files.store import durable
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.ledger import News
from floorcycle.tower.records.revision import Entry, Revision

REMOVED = "removed"
KEPT_AS = re.compile(r"\d{4}-\d\d-\d\d_[0-9a-f]{8}_(.+)")


def remove_sheet(path: Path, today: dt.date) -> None:
    """Move a sheet out of the inbox, into the folder of removed sheets."""
    (path.parent / REMOVED).mkdir(exist_ok=True)
    durable.move_file(path, path.parent / REMOVED / f"{today}_{uuid.uuid4().hex[:8]}_{path.name}")


def removed_sheets(project_folder: Path) -> tuple[str, ...]:
    """Ask before reading the inbox, so that a sheet which is removed meanwhile is not read and then taken as new."""
    names = (printable_name(path.name) for path in (inbox_of(project_folder) / REMOVED).glob("*"))
    return tuple(sorted(filter(KEPT_AS.fullmatch, names)))


def files_to_forget(revision: Revision | None, removed: Iterable[str]) -> set[str]:
    """Return the inbox's names for the removed sheets that a revision has not followed yet."""
    unfollowed = set(removed) - set(revision.removed_sheets) if revision else ()
    return {f"{INBOX}/{found[1]}" for found in map(KEPT_AS.fullmatch, unfollowed) if found}


def forget(ledger: Sequence[Entry], files: Collection[str], inbox: Iterable[Report]) -> tuple[Entry, ...]:
    """Return the ledger as if these files had said only what the inbox still says. What they corrected is back."""
    if not files:
        return tuple(ledger)
    said, kept = set(inbox), []
    for entry in ledger:
        id = entry.report.report_id
        versions = [each for each in (*entry.replaced, entry.report) if each.file not in files or each in said]
        if versions and versions[-1] is entry.report:
            kept.append(replace(entry, replaced=tuple(versions[:-1])))
        elif own := [each for each in versions if each.report_id == id]:
            kept.append(Entry(own[-1], entry.revision, False, tuple(own[:-1])))
    return tuple(kept)


def with_forgotten(news: News, ledger: Sequence[Entry]) -> News:
    """Count as news each report of the old `ledger` that is gone, or is back at an earlier version."""
    now, fresh = {entry.report.report_id: entry.report for entry in news.ledger}, list(news.fresh)
    for old in (entry.report for entry in ledger):
        new = now.get(old.report_id, replace(old, days=0))
        if new != old and not (new.withdraws and old.withdraws) and new not in fresh:
            fresh.append(new)
    return replace(news, fresh=tuple(fresh))
