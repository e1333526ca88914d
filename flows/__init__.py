"""The Prefect flows, in planning.py, and their deployments. Importing this package does not import Prefect."""

import floorcycle.tasks  # noqa: F401  (switches off Prefect's reporting home)
