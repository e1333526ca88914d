"""What a project is called in Prefect and on disk, whatever characters its name has."""

import hashlib
import re

REPORT_FILED = "floorcycle.report.filed"
PLAN_PUBLISHED = "floorcycle.plan.published"
FINISH_SLIPPED = "floorcycle.finish.slipped"
MILESTONE_AT_RISK = "floorcycle.milestone.at_risk"
REPORTS_REJECTED = "floorcycle.reports.rejected"

# A flow run's parameters stop at 512 KiB. A longer payload is cut off, so that it is rejected and not lost.
MOST_PAYLOAD_CHARACTERS = 250_000

WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def resource_id(project: str) -> str:
    """The id of a project in Prefect's events."""
    return f"floorcycle.project.{project}"


def resource(project: str) -> dict[str, str]:
    """What the project's events are about."""
    return {"prefect.resource.id": resource_id(project), "prefect.resource.name": project}


def safe_name(project: str) -> str:
    """The name itself if it can be a folder's and a deployment's, and else one that no other project gets."""
    plain = re.sub(r"[^\w .()-]+", "-", project)[:60].strip(" .-")
    # Prefect would take a name that ends in .py for a file's.
    if plain == project and not WINDOWS_DEVICES.fullmatch(plain) and not plain.endswith(".py"):
        return project
    return _marked(plain.replace(".", "-"), project)


def artifact_key(project: str, subject: str) -> str:
    """Prefect allows lower-case ASCII letters, digits and dashes."""
    plain = re.sub(r"[^a-z0-9]+", "-", project.lower())[:60].strip("-")
    return f"{project if plain == project else _marked(plain, project)}-{subject}"


def _marked(plain: str, project: str) -> str:
    return f"{plain or 'project'}-{hashlib.sha256(project.encode(errors='replace')).hexdigest()[:8]}"
