"""One Prefect task per step. Prefect must not report home, so its switches are set before any module here loads it."""

import os

NO_REPORTING_HOME = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
os.environ.update(NO_REPORTING_HOME | {name: os.environ[name] for name in NO_REPORTING_HOME if name in os.environ})
