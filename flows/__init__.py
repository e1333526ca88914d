"""Prefect flows, and what it takes to run and serve them. Importing this package does not import Prefect."""

import floorcycle.tasks  # noqa: F401  (switches off Prefect's reporting home)
