"""What is behind `floorcycle run` and `floorcycle serve`. Importing this package does not import Prefect."""

import floorcycle.tasks  # noqa: F401  (switches off Prefect's reporting home)
